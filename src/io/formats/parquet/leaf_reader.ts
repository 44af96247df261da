import type { Scratch } from "../../scratch.ts";
import { Region } from "../../wasm/workspace.ts";
import { PHYSICAL } from "./nodes.ts";
import type { PageReader } from "./pages.ts";
import { RunReader } from "./runs.ts";
import { BinaryReader, FixedReader, type ValueReader } from "./values.ts";

const LEVELS_AHEAD = 4096;

/** Reads one leaf of a row group, some whole rows at a time. */
export class LeafReader {
  readonly values: ValueReader;
  /** How many entries the batch has. Outside lists, that is one for each row. */
  count = 0;
  readonly #definitionRuns: RunReader;
  readonly #repetitionRuns: RunReader;
  readonly #definitions: Region;
  readonly #repetitions: Region;
  #hasDefinitions = false;
  #leftInPage = 0;
  #leftInChunk: number;
  /** A row ends only where the next one starts, so repetition levels are read ahead. */
  readonly #ahead: Region;
  #aheadStart = 0;
  #aheadEnd = 0;

  constructor(readonly pages: PageReader, count: number, scratch: Scratch) {
    const { leaf, space } = pages;
    const Reader = leaf.physical === PHYSICAL.bytes ? BinaryReader : FixedReader;
    this.values = new Reader(leaf, space, scratch);
    this.#leftInChunk = count;
    this.#definitionRuns = new RunReader(space);
    this.#repetitionRuns = new RunReader(space);
    this.#definitions = new Region(space);
    this.#repetitions = new Region(space);
    this.#ahead = new Region(space);
  }

  /** Whether the chunk's every entry has been read. */
  get finished(): boolean {
    return this.#leftInChunk + this.#leftInPage === 0;
  }

  /** Null when the leaf is outside lists and every value is there. */
  get definitions(): Int32Array | null {
    return this.#hasDefinitions ? this.#definitions.view(Int32Array, this.count) : null;
  }

  /** Null when the leaf is outside lists. */
  get repetitions(): Int32Array | null {
    return this.pages.leaf.repetition > 0 ? this.#repetitions.view(Int32Array, this.count) : null;
  }

  read(rows: number): void {
    this.values.startBatch(rows);
    this.count = 0;
    this.#hasDefinitions = this.pages.leaf.repetition > 0;
    if (this.#hasDefinitions) this.#readRepeated(rows);
    else this.#readFlat(rows);
  }

  #readFlat(rows: number): void {
    const { defined } = this.pages.leaf;
    while (this.count < rows) {
      if (!this.#hasEntries()) throw tooFewRows();
      const taken = Math.min(this.#leftInPage, rows - this.count);
      if (!this.#hasDefinitions) {
        if (defined === 0 || this.#definitionRuns.skipRepeats(taken, defined)) {
          this.#advance(taken, taken);
          continue;
        }
        this.#hasDefinitions = true;
        this.#definitions.reserve(4 * rows);
        this.#definitions.view(Int32Array, this.count).fill(defined);
      }
      this.#readEntries(taken);
    }
  }

  #readRepeated(rows: number): void {
    let started = 0;
    while (this.#hasEntries()) {
      if (this.#aheadStart === this.#aheadEnd) {
        this.#aheadStart = 0;
        this.#aheadEnd = Math.min(this.#leftInPage, LEVELS_AHEAD);
        this.#repetitionRuns.read(this.#ahead.reserve(4 * this.#aheadEnd), this.#aheadEnd);
      }
      const ahead = this.#ahead.view(Int32Array, this.#aheadEnd);
      const start = this.#aheadStart;
      if (this.count === 0 && ahead[start] !== 0) throw new Error("a row starts inside a list");
      let end = start;
      for (; end < ahead.length; end++) {
        if (ahead[end] !== 0) continue;
        if (started === rows) break;
        started++;
      }
      if (end === start) break;
      const total = this.count + end - start;
      const to = this.#repetitions.reserve(4 * total, 4 * this.count) + 4 * this.count;
      const from = this.#ahead.address;
      this.pages.space.bytes.copyWithin(to, from + 4 * start, from + 4 * end);
      this.#definitions.reserve(4 * total, 4 * this.count);
      this.values.reserve(total);
      this.#readEntries(end - start);
      this.#aheadStart = end;
    }
    if (started < rows) throw tooFewRows();
  }

  #readEntries(count: number): void {
    const { leaf, space } = this.pages;
    const levels = this.#definitions.address + 4 * this.count;
    this.#definitionRuns.read(levels, count);
    const present = space.run.countPresent(levels, count, leaf.defined);
    if (present < 0) throw new Error("a definition level is too high");
    this.#advance(count, present);
  }

  #advance(count: number, present: number): void {
    this.values.append(present);
    this.count += count;
    this.#leftInPage -= count;
  }

  /** Moves on to a page that has entries left, if there is one. */
  #hasEntries(): boolean {
    const { leaf } = this.pages;
    while (this.#leftInPage === 0 && this.#leftInChunk > 0) {
      const page = this.pages.next();
      if (page.isDictionary) this.values.setDictionary(page.values, page.count);
      else {
        if (page.count > this.#leftInChunk) throw new Error("a page has too many values");
        this.#repetitionRuns.start(page.repetitions, 32 - Math.clz32(leaf.repetition));
        this.#definitionRuns.start(page.definitions, 32 - Math.clz32(leaf.defined));
        this.values.startPage(page);
        this.#leftInPage = page.count;
        this.#leftInChunk -= page.count;
      }
    }
    return this.#leftInPage > 0;
  }
}

function tooFewRows(): Error {
  return new Error("a column has fewer rows than its row group");
}
