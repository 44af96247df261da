import type { Allocator } from "../../columns/mod.ts";
import type { JoinTable } from "./join_table.ts";

/** Probing rows, each beside a held row or -1. */
export interface Pairs {
  readonly rows: Int32Array;
  readonly heldRows: Int32Array;
}

/**
 * Each row with each of the held rows of its key, a batch at a time. With `pads`, a row that has no
 * key's number pairs with -1. A batch is valid until the next.
 */
export function* pairsOf(
  ids: Int32Array,
  groups: JoinTable["groups"],
  { pads, batchSize, memory }: { pads: boolean; batchSize: number; memory: Allocator },
): Generator<Pairs> {
  const [rows, heldRows] = [0, 1].map(() => memory.array(Int32Array, batchSize));
  const cursor = { row: 0, done: 0 };
  while (cursor.row < ids.length) {
    const count = fill(ids, groups, pads, cursor, { rows, heldRows });
    if (count > 0) yield { rows: rows.subarray(0, count), heldRows: heldRows.subarray(0, count) };
  }
}

function fill(
  ids: Int32Array,
  groups: JoinTable["groups"],
  pads: boolean,
  cursor: { row: number; done: number },
  { rows, heldRows }: Pairs,
): number {
  let { row, done } = cursor;
  let count = 0;
  for (; row < ids.length && count < rows.length; row++) {
    const id = ids[row];
    if (id < 0 || groups === null) {
      if (id < 0 && !pads) continue;
      rows[count] = row;
      heldRows[count++] = id;
      continue;
    }
    const start = groups.starts[id], partners = groups.starts[id + 1] - start;
    for (; done < partners && count < rows.length; done++) {
      rows[count] = row;
      heldRows[count++] = groups.rows[start + done];
    }
    if (done < partners) break;
    done = 0;
  }
  cursor.row = row;
  cursor.done = done;
  return count;
}
