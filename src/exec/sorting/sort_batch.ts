import { type Allocator, Arena, type Batch, type Column, takeBatch } from "../../columns/mod.ts";
import type { SortColumn, SortStep } from "../planning/physical.ts";
import type { Operator } from "../steps/operator.ts";
import { sortedRows } from "./sorted_rows.ts";

export function keyColumns({ columns }: Batch, keys: readonly SortColumn[]): Column[] {
  return keys.map(({ column }) => columns[column]);
}

export function orderOf(batch: Batch, keys: readonly SortColumn[], memory: Allocator): Int32Array {
  return sortedRows(keyColumns(batch, keys), keys, batch.length, memory);
}

export function firstColumns({ length, columns }: Batch, count: number): Batch {
  return { length, columns: columns.slice(0, count) };
}

/** Sorts each batch on its own. */
export function sortOperator({ keys, outputs }: SortStep): Operator {
  const memory = new Arena();
  return async function* (input) {
    for await (const batch of input) {
      memory.reset();
      yield takeBatch(firstColumns(batch, outputs.length), orderOf(batch, keys, memory), memory);
    }
  };
}
