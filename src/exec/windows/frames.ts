import { type Allocator, type Column, isValid } from "../../columns/mod.ts";
import { type Frames, rowComparer, type SortOrder } from "../../compile/mod.ts";
import type { WindowFrame } from "../../functions/window.ts";
import { adderFor, isLess, measureReader, storedDistance } from "../measures.ts";

/** Rows that are sorted by partition, and within each by the order keys. */
export interface OrderedRows {
  readonly length: number;
  /** Each row's partition. */
  readonly partitions: Frames;
  /** The rows of its partition that equal it in every order key. */
  readonly peers: Frames;
  readonly orderKeys: readonly Column[];
  readonly orders: readonly SortOrder[];
  readonly memory: Allocator;
}

export const ANY_ORDER: SortOrder = { desc: false, nullsFirst: false };

/** Each row's stretch of equal keys, cut at the bounds of `outer`. */
export function stretchesOf(
  keys: readonly Column[],
  outer: Frames | null,
  length: number,
  memory: Allocator,
): Frames {
  if (outer && keys.length === 0) return outer;
  const compare = rowComparer(keys.map(() => ANY_ORDER))(keys, keys);
  const [starts, ends] = [0, 1].map(() => memory.array(Int32Array, length));
  for (let start = 0, end = 1; start < length; start = end++) {
    const bound = outer ? outer.ends[start] : length;
    while (end < bound && compare(start, end) === 0) end++;
    for (let row = start; row < end; row++) {
      starts[row] = start;
      ends[row] = end;
    }
  }
  return { starts, ends };
}

/** Each row's frame. */
export function framesOf(frame: WindowFrame | null, rows: OrderedRows): Frames {
  const { unit, from, to } = frame ?? { unit: "range", from: null, to: 0 };
  const bound = (side: keyof Frames, offset: number | null): Int32Array => {
    if (offset === null) return rows.partitions[side];
    if (unit === "rows") return rowBounds(side === "starts" ? offset : offset + 1, rows);
    return offset === 0 ? rows.peers[side] : rangeBounds(side, offset, rows);
  };
  const [starts, ends] = [bound("starts", from), bound("ends", to)];
  // Rounding to whole keys can leave a range's start past its end.
  const canCross = unit === "range" && Boolean(from) && Boolean(to);
  return { starts, ends: canCross ? ends.map((end, row) => Math.max(end, starts[row])) : ends };
}

function rowBounds(offset: number, { length, partitions, memory }: OrderedRows): Int32Array {
  const bounds = memory.array(Int32Array, length);
  for (let row = 0; row < length; row++) {
    bounds[row] = Math.max(partitions.starts[row], Math.min(partitions.ends[row], row + offset));
  }
  return bounds;
}

/** A null key is at no distance from a value, so its frame is bounded by its peers. */
function rangeBounds(side: keyof Frames, offset: number, rows: OrderedRows): Int32Array {
  const { length, partitions, peers, orderKeys: [key], orders: [{ desc, nullsFirst }] } = rows;
  const read = measureReader(key);
  const add = adderFor(key.type);
  const distance = storedDistance(key.type, offset, side === "starts" ? Math.ceil : Math.floor);
  const comesFirst = desc ? (a: number | bigint, b: number | bigint) => isLess(b, a) : isLess;
  const bounds = rows.memory.array(Int32Array, length);
  for (let row = 0, at = 0; row < length; row++) {
    if (!isValid(key, row)) {
      bounds[row] = peers[side][row];
      continue;
    }
    const edge = add(read(row), desc ? -distance : distance);
    for (at = Math.max(at, partitions.starts[row]); at < partitions.ends[row]; at++) {
      const isBefore = !isValid(key, at)
        ? nullsFirst
        : side === "starts"
        ? comesFirst(read(at), edge)
        : !comesFirst(edge, read(at));
      if (!isBefore) break;
    }
    bounds[row] = at;
  }
  return bounds;
}
