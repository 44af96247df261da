import type { Allocator } from "../../columns/mod.ts";
import type { JoinTable } from "./join_table.ts";

/** Probe rows, each beside a build row or -1. */
export interface Pairs {
  readonly rows: Int32Array;
  readonly buildRows: Int32Array;
}

/**
 * Each listed row, or every row, with each of the build rows of its key, a batch at a time. A row
 * that has no key's number pairs with -1. A batch is valid until the next.
 */
export function* pairsOf(
  ids: Int32Array,
  groups: JoinTable["groups"],
  listed: Int32Array | null,
  { batchSize, memory }: { batchSize: number; memory: Allocator },
): Generator<Pairs> {
  const [rows, buildRows] = [0, 1].map(() => memory.array(Int32Array, batchSize, "any"));
  const cursor = { at: 0, done: 0 };
  while (cursor.at < (listed ?? ids).length) {
    const count = fill(ids, groups, listed, cursor, { rows, buildRows });
    if (count > 0) yield { rows: rows.subarray(0, count), buildRows: buildRows.subarray(0, count) };
  }
}

function fill(
  ids: Int32Array,
  groups: JoinTable["groups"],
  listed: Int32Array | null,
  cursor: { at: number; done: number },
  { rows, buildRows }: Pairs,
): number {
  let { at, done } = cursor;
  let count = 0;
  for (const { length } = listed ?? ids; at < length && count < rows.length; at++) {
    const row = listed ? listed[at] : at, id = ids[row];
    if (id < 0 || groups === null) {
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
  cursor.at = at;
  cursor.done = done;
  return count;
}
