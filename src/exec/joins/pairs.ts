import type { Allocator } from "../../columns/mod.ts";
import type { JoinTable } from "./join_table.ts";

/** Probe rows, each beside a build row or -1. */
export interface Pairs {
  readonly rows: Int32Array;
  readonly buildRows: Int32Array;
}

/**
 * Each row with each of the build rows of its key, a batch at a time. With `pads`, a row that has no
 * key's number pairs with -1. A batch is valid until the next.
 */
export function* pairsOf(
  ids: Int32Array,
  groups: JoinTable["groups"],
  { pads, batchSize, memory }: { pads: boolean; batchSize: number; memory: Allocator },
): Generator<Pairs> {
  const [rows, buildRows] = [0, 1].map(() => memory.array(Int32Array, batchSize));
  const cursor = { row: 0, done: 0 };
  while (cursor.row < ids.length) {
    const count = fill(ids, groups, pads, cursor, { rows, buildRows });
    if (count > 0) yield { rows: rows.subarray(0, count), buildRows: buildRows.subarray(0, count) };
  }
}

function fill(
  ids: Int32Array,
  groups: JoinTable["groups"],
  pads: boolean,
  cursor: { row: number; done: number },
  { rows, buildRows }: Pairs,
): number {
  let { row, done } = cursor;
  let count = 0;
  for (; row < ids.length && count < rows.length; row++) {
    const id = ids[row];
    if (id < 0 || groups === null) {
      if (id < 0 && !pads) continue;
      rows[count] = row;
      buildRows[count++] = id;
      continue;
    }
    const start = groups.starts[id], partners = groups.starts[id + 1] - start;
    for (; done < partners && count < rows.length; done++) {
      rows[count] = row;
      buildRows[count++] = groups.rows[start + done];
    }
    if (done < partners) break;
    done = 0;
  }
  cursor.row = row;
  cursor.done = done;
  return count;
}
