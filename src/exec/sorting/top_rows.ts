import { Arena, type Batch, concatBatches, copyBatch, HEAP, takeBatch } from "../../columns/mod.ts";
import { rowComparer } from "../../compile/mod.ts";
import type { SortColumn, TopStep } from "../planning/physical.ts";
import type { Operator } from "../steps/operator.ts";
import { keyColumns, orderOf } from "./sort_batch.ts";

/** The first rows, in sorted order, of all that it is offered. It holds little more than those. */
export class TopRows {
  readonly #keys: readonly SortColumn[];
  readonly #limit: number;
  readonly #comparer: ReturnType<typeof rowComparer>;
  readonly #memory = new Arena();
  #best: Batch | null = null;
  readonly #unsorted: Batch[] = [];
  #unsortedRows = 0;

  constructor(keys: readonly SortColumn[], limit: number) {
    this.#keys = keys;
    this.#limit = limit;
    this.#comparer = rowComparer(keys);
  }

  /** Gives those of the rows that may be among the first. Of equal rows, earlier offers win. */
  offer(batch: Batch): Batch {
    this.#memory.reset();
    const candidates = this.#candidates(batch);
    if (candidates.length > 0) this.#unsorted.push(candidates);
    this.#unsortedRows += candidates.length;
    if (this.#unsortedRows >= this.#limit) this.best();
    return candidates;
  }

  best(): Batch | null {
    if (this.#unsorted.length === 0) return this.#best;
    const parts = [...this.#best ? [this.#best] : [], ...this.#unsorted.splice(0)];
    const all = concatBatches(parts[0].columns.map(({ type }) => type), parts, this.#memory);
    const rows = orderOf(all, this.#keys, this.#memory).subarray(0, this.#limit);
    this.#unsortedRows = 0;
    return this.#best = takeBatch(all, rows, HEAP);
  }

  #candidates(batch: Batch): Batch {
    const best = this.#best;
    if (!best || best.length < this.#limit) return copyBatch(batch, HEAP);
    const compare = this.#comparer(keyColumns(batch, this.#keys), keyColumns(best, this.#keys));
    const rows = this.#memory.array(Int32Array, batch.length);
    let count = 0;
    for (let row = 0; row < batch.length; row++) {
      if (compare(row, best.length - 1) < 0) rows[count++] = row;
    }
    return takeBatch(batch, rows.subarray(0, count), HEAP);
  }
}

/** Drops the rows that this thread has already seen enough better ones than. */
export function topOperator({ keys, limit }: TopStep): Operator {
  const top = new TopRows(keys, limit);
  return async function* (input) {
    for await (const batch of input) {
      const candidates = top.offer(batch);
      if (candidates.length > 0) yield candidates;
    }
  };
}
