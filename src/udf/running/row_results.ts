import {
  type Allocator,
  type ArrayClass,
  type Builder,
  type BytesBuilder,
  type Column,
  createBuilder,
} from "../../columns/mod.ts";
import type { RowArguments } from "../arguments.ts";
import { type Caller, FAILED } from "./caller.ts";

/** Texts are encoded together once there are this many, or this many characters. */
const MAX_JOINED_TEXTS = 256;
const MAX_JOINED_LENGTH = 1 << 15;

/** Stores a call's result. One that has failed, or does not fit and is let off, becomes null. */
export function appendResult(
  builder: Builder,
  result: unknown,
  caller: Caller,
  args: () => readonly unknown[],
): void {
  try {
    builder.append(result === FAILED ? null : result);
  } catch (thrown) {
    caller.refuse(args(), thrown);
    builder.appendNull();
  }
}

/** Where a row loop leaves its results, for the rows from `start` on. */
export class RowResults {
  readonly start: number;
  /** The loop writes simple values straight to this, at `row - start`. */
  readonly cells: unknown;
  /** How much memory the results have taken beyond what was set aside for them. */
  grownBytes = 0;
  readonly #caller: Caller;
  readonly #args: RowArguments;
  readonly #builder: Builder;
  readonly #ends: Int32Array | null;
  #joined = "";
  #joinedCount = 0;

  constructor(caller: Caller, args: RowArguments, start: number, end: number, memory: Allocator) {
    const { returns } = caller.settings;
    const metered: Allocator = {
      array: <Array>(Class: ArrayClass<Array>, length: number): Array => {
        this.grownBytes += length * Class.BYTES_PER_ELEMENT;
        return memory.array(Class, length);
      },
    };
    this.start = start;
    this.#caller = caller;
    this.#args = args;
    this.#builder = createBuilder(returns, end - start, metered);
    this.#ends = returns.kind === "string" ? metered.array(Int32Array, MAX_JOINED_TEXTS) : null;
    this.cells = this.#builder.cells;
    this.grownBytes = 0;
  }

  /** Takes the next row of a text column. Encoding many at once costs far less. */
  putText(text: string): void {
    this.#ends![this.#joinedCount++] = (this.#joined += text).length;
    if (this.#joinedCount === MAX_JOINED_TEXTS || this.#joined.length > MAX_JOINED_LENGTH) {
      this.#flushTexts();
    }
  }

  /** Takes any value for a row. Every earlier row has been stored. */
  put(result: unknown, row: number): void {
    const isNull = result === null || result === undefined;
    if (isNull && this.#joinedCount > 0 && this.#joinedCount < MAX_JOINED_TEXTS - 1) {
      this.#ends![this.#joinedCount++] = -1;
      return;
    }
    this.#catchUp(row);
    if (isNull) this.#builder.appendNull();
    else this.#append(result);
  }

  /** The results of the rows before `end`. */
  finish(end: number): Column {
    this.#catchUp(end);
    return this.#builder.finish();
  }

  #catchUp(row: number): void {
    if (this.#joinedCount > 0) this.#flushTexts();
    this.#builder.length = row - this.start;
  }

  #append(result: unknown): void {
    const builder = this.#builder;
    appendResult(builder, result, this.#caller, () => this.#args.at(this.start + builder.length));
  }

  #flushTexts(): void {
    const [joined, ends] = [this.#joined, this.#ends!.subarray(0, this.#joinedCount)];
    this.#joined = "";
    this.#joinedCount = 0;
    if ((this.#builder as BytesBuilder).appendJoined(joined, ends)) return;
    // One of them is not valid text. Going through them singly finds its row.
    let from = 0;
    for (const end of ends) this.#append(end < 0 ? null : joined.slice(from, from = end));
  }
}
