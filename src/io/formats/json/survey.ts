import type { InspectRequest } from "../../file_format.ts";
import { DatePattern, ISO_DATE } from "../cells/date_pattern.ts";
import { OPEN_BRACE } from "../lines/ascii.ts";
import type { Block } from "../lines/block.ts";
import { Fault } from "../lines/fault.ts";
import { type Shape, VALUE_COLUMN } from "./layout.ts";
import { firstRecord, type Framing, nextRecord, oddRecord } from "./records.ts";
import { Scanner } from "./scanner.ts";
import { ValueGuess } from "./value_guess.ts";
import { recordsInWindow } from "./windows.ts";

/** Checks the records of a sample and gathers their keys and types. */
export class Survey {
  records = 0;
  /** Null until some record is not null. */
  recordsAreObjects: boolean | null = null;
  readonly #framing: Framing;
  readonly #root: ValueGuess;

  constructor(framing: Framing, dateFormat: string | null) {
    const patterns = dateFormat === null ? [ISO_DATE] : [dateFormat, ISO_DATE];
    this.#framing = framing;
    this.#root = new ValueGuess({
      datePatterns: patterns.map((p) => new DatePattern(p)),
      keyCount: 0,
    });
  }

  addRecords(block: Block): void {
    const scanner = new Scanner(block);
    for (let at = firstRecord(scanner, this.#framing); at < block.end; this.records++) {
      at = nextRecord(scanner, this.#framing, this.#add(scanner, at));
    }
  }

  /** A fault in a window is left for the full read, which knows its line. */
  addWindow(block: Block): void {
    const scanner = new Scanner(block);
    try {
      for (const at of recordsInWindow(scanner, this.#framing, this.#root.keys)) {
        this.#add(scanner, at);
      }
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
    }
  }

  decide(
    types: InspectRequest["types"],
    sawAll: boolean,
    warn: (message: string) => void,
  ): Map<string, Shape> {
    const root = this.#root;
    const found: [string, ValueGuess][] = this.recordsAreObjects === false
      ? [[VALUE_COLUMN, root]]
      : root.keys.names.map((name, index) => [name, root.members[index]]);
    const columns = new Map<string, Shape>();
    for (const [name, guess] of found) {
      const type = types.get(name);
      columns.set(name, type ? { type, declared: true } : guess.decide(name, sawAll, warn));
    }
    // A key that the samples lack may occur later, and a file without records has any column.
    if ((!sawAll || this.records === 0) && this.recordsAreObjects !== false) {
      for (const [name, type] of types) columns.set(name, { type, declared: true });
    }
    return columns;
  }

  #add(scanner: Scanner, at: number): number {
    const first = scanner.bytes[at];
    scanner.recordStart = at;
    if (
      first !== 110 && (this.recordsAreObjects ??= first === OPEN_BRACE) !== (first === OPEN_BRACE)
    ) {
      scanner.skipValue(at, 0);
      throw oddRecord(at);
    }
    return this.#root.observe(scanner, at, 0);
  }
}
