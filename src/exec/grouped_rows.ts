import type { Allocator } from "../columns/mod.ts";

/** Row numbers sorted by key number: key `id` has `rows[starts[id]]` up to `rows[starts[id + 1]]`. */
export interface GroupedRows {
  readonly starts: Int32Array;
  readonly rows: Int32Array;
}

/** Sorts rows by their key numbers, which are below `count`, keeping their order. -1 is left out. */
export function groupRows(ids: Int32Array, count: number, memory: Allocator): GroupedRows {
  const starts = memory.array(Int32Array, count + 2);
  for (let row = 0; row < ids.length; row++) if (ids[row] >= 0) starts[ids[row] + 2]++;
  for (let id = 2; id < starts.length; id++) starts[id] += starts[id - 1];
  const rows = memory.array(Int32Array, starts[count + 1]);
  // Each key's cursor begins one place up, and so ends as the start of the next key.
  for (let row = 0; row < ids.length; row++) if (ids[row] >= 0) rows[starts[ids[row] + 1]++] = row;
  return { starts: starts.subarray(0, count + 1), rows };
}
