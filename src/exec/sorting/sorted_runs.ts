import {
  Arena,
  type Batch,
  batchSizeBytes,
  concatBatches,
  HEAP,
  sliceBatch,
  takeBatch,
} from "../../columns/mod.ts";
import { rowComparer } from "../../compile/mod.ts";
import type { MemoryBudget } from "../memory/budget.ts";
import { pack, type Parcel } from "../memory/parcels.ts";
import { Shelf, type Stored } from "../memory/shelf.ts";
import type { SortColumn } from "../planning/physical.ts";
import { keyColumns } from "./sort_batch.ts";
import { sortedRows } from "./sorted_rows.ts";

/** A run is sampled, and is read back from disk, this many times per piece of the budget. */
const BLOCKS_PER_PIECE = 128;
/** A range is cut after about this many blocks, so that most fit a piece. */
const BLOCKS_PER_RANGE = 96;

const GOLDEN_RATIO = 1.618033988749895;

/** A sorted run, and how far it has been read. */
interface Run {
  readonly unread: Stored[];
  block: Batch | null;
  /** Where the block lies, if it came from disk. */
  memory: Arena | null;
  takenRows: number;
}

/** Sorted runs of rows, which are cut into ranges of keys that can be sorted one by one. */
export class SortedRuns {
  readonly #keys: readonly SortColumn[];
  readonly #budget: MemoryBudget;
  readonly #shelf: Shelf;
  readonly #runs: Run[] = [];
  /** Blocks' buffers are used again, once the range that reads them is packed. */
  readonly #spent: Arena[] = [];
  readonly #idle: Arena[] = [];
  /** The keys of each block's last row, and where in which run that block ends. */
  readonly #samples: Batch[] = [];
  readonly #places: { run: number; end: number }[] = [];

  constructor(keys: readonly SortColumn[], budget: MemoryBudget) {
    this.#keys = keys;
    this.#budget = budget;
    this.#shelf = new Shelf(budget);
  }

  /** Runs must come in the order of the input, so that equal rows keep theirs. */
  add(sorted: Batch): void {
    const { length } = sorted;
    const sizeBytes = batchSizeBytes(sorted);
    const blockBytes = this.#budget.pieceBytes / BLOCKS_PER_PIECE;
    const blockRows = Math.ceil(length * blockBytes / Math.max(1, sizeBytes));
    // Runs of like data would all have their samples at the same keys, and ranges be most uneven.
    const skippedRows = Math.floor(this.#runs.length * GOLDEN_RATIO % 1 * blockRows);
    const lastRows = new Int32Array(Math.ceil((length + skippedRows) / blockRows))
      .map((_, block) => Math.min(length, (block + 1) * blockRows - skippedRows) - 1);
    this.#samples.push(
      takeBatch({ length, columns: keyColumns(sorted, this.#keys) }, lastRows, HEAP),
    );
    for (const row of lastRows) this.#places.push({ run: this.#runs.length, end: row + 1 });
    const unread = this.#budget.hasRoomFor(sizeBytes)
      ? [this.#shelf.put(sorted)]
      : Array.from(lastRows, (last, i) =>
        this.#shelf.write([sliceBatch(sorted, (lastRows[i - 1] ?? -1) + 1, last + 1)]));
    this.#runs.push({ unread: unread.reverse(), block: null, memory: null, takenRows: 0 });
  }

  /** All rows, in parcels that follow each other in sorted order but are not yet sorted inside. */
  *ranges(): Generator<Parcel> {
    const types = this.#samples[0].columns.map(({ type }) => type);
    const samples = concatBatches(types, this.#samples, HEAP);
    const order = sortedRows(samples.columns, this.#keys, samples.length, HEAP);
    const comparer = rowComparer(this.#keys);
    // Each range has a slice of every run, so with many runs it is larger, to keep slices long.
    const stride = Math.max(BLOCKS_PER_RANGE, this.#runs.length >> 3);
    for (let next = 0; next < order.length; next += stride) {
      const sample = order[Math.min(order.length, next + stride) - 1];
      const slices = this.#runs.flatMap((run, i) => {
        const place = this.#places[sample];
        if (i === place.run) return this.#take(run, () => (row) => run.takenRows + row < place.end);
        return this.#take(run, (block) => {
          const compare = comparer(keyColumns(block, this.#keys), samples.columns);
          // Rows equal to the sample come before it if their run does.
          return (row) => compare(row, sample) < (i < place.run ? 1 : 0);
        });
      });
      const parcel = pack(slices);
      this.#idle.push(...this.#spent.splice(0));
      yield parcel;
    }
  }

  close(): void {
    this.#shelf.close();
  }

  /** Takes a run's next rows, for as long as they pass the test that is made for their block. */
  #take(run: Run, testFor: (block: Batch) => (row: number) => boolean): Batch[] {
    const slices: Batch[] = [];
    while ((run.block ??= this.#nextBlock(run)) !== null) {
      const { block } = run;
      const passes = testFor(block);
      let [low, high] = [0, block.length];
      while (low < high) {
        const middle = (low + high) >>> 1;
        if (passes(middle)) low = middle + 1;
        else high = middle;
      }
      if (low > 0) slices.push(sliceBatch(block, 0, low));
      run.takenRows += low;
      run.block = low < block.length ? sliceBatch(block, low, block.length) : null;
      if (run.block) break;
    }
    return slices;
  }

  #nextBlock(run: Run): Batch | null {
    if (run.memory) this.#spent.push(run.memory);
    run.memory = run.unread.length > 0 ? this.#idle.pop() ?? new Arena() : null;
    run.memory?.reset();
    return run.memory && run.unread.pop()!(run.memory);
  }
}
