// A leaf has an entry for each value, null and empty list. An entry's definition level says how much
// of the path to the leaf is there, and its repetition level in which list it starts a new item.

import type { HeapArena, Region } from "../../../kernels/mod.ts";
import type { Leaf, ListNode } from "./nodes.ts";
import type { Page } from "./pages.ts";
import { RunReader } from "./runs.ts";

/** Says which of a leaf's entries start a row of a node: those of the list around it. */
export interface Scope {
  readonly repetition: number;
  readonly defined: number;
}

export const TOP: Scope = { repetition: 0, defined: 0 };

const LEVELS_AHEAD = 4096;

/** Reads a leaf's levels, page after page, and keeps those of one batch. */
export class LevelReader {
  /** How many entries the batch has. Outside lists, that is one for each row. */
  count = 0;
  /** How many of them have a value. */
  #present = 0;
  /** With at most one level and no list, the definition levels are read straight into a bitmap. */
  readonly #areBits: boolean;
  readonly #definitionRuns: RunReader;
  readonly #repetitionRuns: RunReader;
  readonly #definitions: Region;
  readonly #repetitions: Region;
  /** A row ends only where the next one starts, so repetition levels are read ahead. */
  readonly #ahead: Region;
  #aheadStart = 0;
  #aheadEnd = 0;

  constructor(readonly leaf: Leaf, readonly memory: HeapArena) {
    this.#areBits = leaf.defined <= 1 && leaf.repetition === 0;
    this.#definitionRuns = new RunReader(memory);
    this.#repetitionRuns = new RunReader(memory);
    this.#definitions = memory.region();
    this.#repetitions = memory.region();
    this.#ahead = memory.region();
  }

  startBatch(): void {
    this.count = this.#present = 0;
  }

  startPage({ repetitions, definitions }: Page): void {
    const { repetition, defined } = this.leaf;
    if (repetition > 0) this.#repetitionRuns.start(repetitions, 32 - Math.clz32(repetition));
    if (defined > 0) this.#definitionRuns.start(definitions, 32 - Math.clz32(defined));
    this.#aheadStart = this.#aheadEnd = 0;
  }

  /**
   * For a leaf in a list: some of the page's next entries, in which at most `rows` rows start. There
   * are none only if the very next entry would start a row too many.
   */
  lookAhead(
    rows: number,
    leftInPage: number,
  ): { entries: number; rows: number; startsRow: boolean } {
    const { kernels } = this.memory;
    if (this.#aheadStart === this.#aheadEnd) {
      this.#aheadStart = 0;
      this.#aheadEnd = Math.min(leftInPage, LEVELS_AHEAD);
      this.#repetitionRuns.read(this.#ahead.reserve(4 * this.#aheadEnd), this.#aheadEnd);
    }
    const next = this.#ahead.address + 4 * this.#aheadStart;
    const entries = kernels.entriesOfRows(next, this.#aheadEnd - this.#aheadStart, rows);
    const startsRow = kernels.wordAt(next) === 0;
    return { entries, rows: kernels.countLevels(next, entries, 0), startsRow };
  }

  /** Passes over the page's next entries, and gives how many have a value. */
  skip(count: number): number {
    const present = this.#decode(count);
    this.#aheadStart += count;
    return present;
  }

  /** Adds the page's next entries to the batch, and gives how many have a value. */
  append(count: number): number {
    const present = this.#decode(count);
    if (this.leaf.repetition > 0) {
      const usedBytes = 4 * this.count;
      const to = this.#repetitions.reserve(usedBytes + 4 * count, usedBytes) + usedBytes;
      this.memory.kernels.copyBytes(to, this.#ahead.address + 4 * this.#aheadStart, 4 * count);
      this.#aheadStart += count;
    }
    this.count += count;
    this.#present += present;
    return present;
  }

  /** Stores definition levels after those of the batch. */
  #decode(count: number): number {
    const { leaf: { defined }, memory: { kernels } } = this;
    if (defined === 0) return count;
    if (this.#areBits) {
      const usedBytes = Math.ceil(this.count / 8);
      const bitmap = this.#definitions.reserve(usedBytes + Math.ceil(count / 8), usedBytes);
      return this.#definitionRuns.readBits(bitmap, this.count, count);
    }
    const usedBytes = 4 * this.count;
    const levels = this.#definitions.reserve(usedBytes + 4 * count, usedBytes) + usedBytes;
    this.#definitionRuns.read(levels, count);
    if (!kernels.areWordsBelow(levels, count, defined + 1)) {
      throw new Error("a definition level is too high");
    }
    return kernels.countLevels(levels, count, defined);
  }

  /** Which of a node's `length` rows are not null, or null if all are there. */
  validity(scope: Scope, defined: number, length: number, memory: HeapArena): Uint8Array | null {
    const { kernels } = memory;
    const isFull = this.#present === this.count;
    if (this.#areBits) {
      return isFull || defined === 0
        ? null
        : this.#definitions.view(Uint8Array, Math.ceil(length / 8));
    }
    let levels = this.#definitions.address;
    if (this.leaf.repetition > 0) {
      levels = memory.allocate(4 * this.count);
      const rows = kernels.levelsOfItems(
        this.#repetitions.address,
        this.#definitions.address,
        this.count,
        scope.repetition,
        scope.defined,
        levels,
      );
      if (rows !== length) throw new Error("the members of a list disagree about its length");
    }
    if (isFull) return null;
    const bits = memory.output(Uint8Array, Math.ceil(length / 8));
    return kernels.levelsToBits(levels, length, defined, bits.byteOffset) === length ? null : bits;
  }

  /** A list's offsets. Ask for its validity first, which checks that it has `length` rows. */
  offsets(scope: Scope, list: ListNode, length: number, memory: HeapArena): Int32Array {
    const offsets = memory.output(Int32Array, length + 1);
    memory.kernels.levelsToOffsets(
      this.#repetitions.address,
      this.#definitions.address,
      this.count,
      scope.repetition,
      scope.defined,
      list.defined,
      offsets.byteOffset,
    );
    if (offsets[0] !== 0) throw new Error("a list has an item before its start");
    return offsets;
  }
}
