import { type Allocator, grow } from "../../../columns/mod.ts";
import type { ScratchLease } from "../../scratch.ts";
import { type Leaf, PHYSICAL } from "./nodes.ts";
import type { Page, PageReader } from "./pages.ts";
import { BinaryReader, FixedReader, type ValueReader } from "./values.ts";

const LEVELS_AHEAD = 4096;
const NO_LEVELS: Int32Array = new Int32Array(0);

/** Reads one leaf of a row group, some whole rows at a time. */
export class LeafReader {
  readonly values: ValueReader;
  /** How many entries the batch has. Outside lists, that is one for each row. */
  count = 0;
  /** Null when the leaf is outside lists and every value is there. */
  definitions: Int32Array | null = null;
  /** Null when the leaf is outside lists. */
  repetitions: Int32Array | null = null;
  #page!: Page;
  #leftInPage = 0;
  #leftInChunk: number;
  /** A row ends only where the next one starts, so repetition levels are read ahead. */
  readonly #ahead: Int32Array;
  #aheadStart = 0;
  #aheadEnd = 0;

  constructor(readonly leaf: Leaf, readonly pages: PageReader, count: number, lease: ScratchLease) {
    const Reader = leaf.physical === PHYSICAL.bytes ? BinaryReader : FixedReader;
    this.values = new Reader(leaf, lease);
    this.#leftInChunk = count;
    this.#ahead = leaf.repetition > 0 ? lease.take().words(LEVELS_AHEAD) : NO_LEVELS;
  }

  /** Whether the chunk's every entry has been read. */
  get finished(): boolean {
    return this.#leftInChunk + this.#leftInPage === 0;
  }

  read(rows: number, memory: Allocator): void {
    this.values.startBatch(rows, memory);
    this.count = 0;
    this.definitions = null;
    if (this.leaf.repetition === 0) this.#readFlat(rows, memory);
    else this.#readRepeated(rows, memory);
  }

  #readFlat(rows: number, memory: Allocator): void {
    const { defined } = this.leaf;
    while (this.count < rows) {
      if (!this.#hasEntries()) throw tooFewRows();
      const taken = Math.min(this.#leftInPage, rows - this.count);
      const levels = this.#page.definitions;
      if (!levels || (!this.definitions && levels.skipRepeats(taken, defined))) {
        this.#advance(taken, taken);
      } else {
        this.definitions ??= memory.array(Int32Array, rows).fill(defined, 0, this.count);
        this.#readEntries(taken, this.definitions);
      }
    }
  }

  #readRepeated(rows: number, memory: Allocator): void {
    const ahead = this.#ahead;
    let repetitions: Int32Array = memory.array(Int32Array, rows);
    let definitions: Int32Array = memory.array(Int32Array, rows);
    let started = 0;
    while (this.#hasEntries()) {
      if (this.#aheadStart === this.#aheadEnd) {
        this.#aheadStart = 0;
        this.#aheadEnd = Math.min(this.#leftInPage, LEVELS_AHEAD);
        this.#page.repetitions!.read(ahead, 0, this.#aheadEnd);
      }
      const start = this.#aheadStart;
      let end = start;
      for (; end < this.#aheadEnd; end++) {
        if (ahead[end] !== 0) continue;
        if (started === rows) break;
        started++;
      }
      if (end === start) break;
      const total = this.count + end - start;
      if (total > repetitions.length) {
        repetitions = grow(repetitions, total * 2, memory);
        definitions = grow(definitions, total * 2, memory);
      }
      repetitions.set(ahead.subarray(start, end), this.count);
      this.values.reserve(total);
      this.#readEntries(end - start, definitions);
      this.#aheadStart = end;
    }
    if (started < rows) throw tooFewRows();
    if (repetitions[0] !== 0) throw new Error("a row starts in the middle of a list");
    this.repetitions = repetitions;
    this.definitions = definitions;
  }

  #readEntries(count: number, definitions: Int32Array): void {
    const { defined } = this.leaf;
    this.#page.definitions!.read(definitions, this.count, count);
    let present = 0;
    for (let i = this.count, end = i + count; i < end; i++) {
      if (definitions[i] > defined) throw new Error("a definition level is too high");
      present += +(definitions[i] === defined);
    }
    this.#advance(count, present);
  }

  #advance(count: number, present: number): void {
    this.values.append(present);
    this.count += count;
    this.#leftInPage -= count;
  }

  /** Moves on to a page that has entries left, if there is one. */
  #hasEntries(): boolean {
    while (this.#leftInPage === 0 && this.#leftInChunk > 0) {
      const page = this.#page = this.pages.next();
      if (page.isDictionary) this.values.setDictionary(page.values, page.count);
      else {
        if (page.count > this.#leftInChunk) throw new Error("a page has too many values");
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
