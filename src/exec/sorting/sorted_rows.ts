import {
  type Batch,
  type Column,
  dictionaryOf,
  makeColumn,
  takeColumn,
} from "../../columns/mod.ts";
import { type HeapArena, withScratch } from "../../kernels/mod.ts";
import { INT32 } from "../../types/mod.ts";
import type { SortOrder } from "../planning/physical.ts";
import { ANY_ORDER, keyParts } from "./sort_keys.ts";

/** Ranking a dictionary's entries is a sort of its own, which pays with this many rows for each. */
const MIN_ROWS_PER_ENTRY = 4;

/** Row numbers in sorted order. Rows with equal keys keep their order. */
export interface RowOrder {
  readonly rows: Int32Array;
  /** Every row is where it was. */
  readonly isUnchanged: boolean;
}

/** The first `limit` rows by the keys, which are the batch's columns. */
export function sortedRows(
  { length, columns }: Batch,
  orders: readonly SortOrder[],
  memory: HeapArena,
  limit = length,
): RowOrder {
  const rows = memory.output(Int32Array, Math.min(limit, length));
  const moved = withScratch((scratch) => {
    const { kernels } = scratch;
    const keys = columns.map((column) => ranked(column, scratch));
    const { address, count } = keyParts(keys, orders, scratch);
    const work = scratch.allocate(kernels.sortWorkBytes(length));
    return kernels.sortRows(address, count, length, rows.length, work, rows.byteOffset);
  });
  return { rows, isUnchanged: moved === 0 };
}

/** For each row of `keys`, how many rows of `sorted` come before it, or "through" also equal it. */
export function placesAmong(
  sorted: Batch,
  keys: Batch,
  orders: readonly SortOrder[],
  counted: "before" | "through",
  memory: HeapArena,
): Int32Array {
  const [among, { address, count }] = [sorted, keys].map(({ columns }) =>
    keyParts(columns, orders, memory)
  );
  const places = memory.output(Int32Array, keys.length);
  memory.kernels.searchSorted(
    among.address,
    sorted.length,
    address,
    count,
    keys.length,
    counted === "through",
    places.byteOffset,
  );
  return places;
}

/** The numbers at the given places. */
export function takeRows(numbers: Int32Array, places: Int32Array, memory: HeapArena): Int32Array {
  const column = makeColumn(INT32, numbers.length, { values: numbers });
  return takeColumn(column, places, memory).values as Int32Array;
}

/** Text with a small dictionary as the ranks of its entries. Any other column stays as it is. */
function ranked(column: Column, memory: HeapArena): Column {
  const { entries, codes } = dictionaryOf(column) ?? {};
  if (!entries?.offsets.length || entries.length * MIN_ROWS_PER_ENTRY > column.length) {
    return column;
  }
  const all = { length: entries.length, columns: [entries] };
  const { rows } = sortedRows(all, [ANY_ORDER], memory);
  const sorted = { ...all, columns: [takeColumn(entries, rows, memory)] };
  // Equal entries find the same place.
  const ranks = placesAmong(sorted, all, [ANY_ORDER], "before", memory);
  const values = takeRows(ranks, codes!, memory);
  return makeColumn(INT32, column.length, { values, validity: column.validity });
}
