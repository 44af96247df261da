// Looking for plain bytes. Results are bitmaps, except for positions.

import { AT_START } from "../../constants/cuts.ts";
import { get, set, setBit } from "../support/arrays.ts";
import { endOf, startOf } from "../support/operands.ts";
import { commonPrefix, sameBytes } from "../support/text.ts";
import { countPoints, find } from "../support/utf8.ts";

/**
 * Sets the bits of the rows that hold a part, which is not empty. The batch is searched as one text,
 * 32 places a step, for three of the part's bytes: those at `probe1` to `probe3`, which should be
 * its rarest. Only a match needs to know its row, and the search then skips to that row's end.
 */
// @kernel
export function searchBatch(
  offsets: usize,
  bytes: usize,
  count: i32,
  part: usize,
  size: i32,
  probe1: usize,
  probe2: usize,
  probe3: usize,
  target: usize,
): void {
  const byte1 = v128.load8_splat(part + probe1), byte2 = v128.load8_splat(part + probe2);
  const byte3 = v128.load8_splat(part + probe3);
  const end = get<i32>(offsets, count);
  let row = 0;
  for (let start = load<i32>(offsets); end - start >= size;) {
    const at = bytes + <usize> start;
    const low = v128.and(
      v128.and(i8x16.eq(v128.load(at + probe1), byte1), i8x16.eq(v128.load(at + probe2), byte2)),
      i8x16.eq(v128.load(at + probe3), byte3),
    );
    const high = v128.and(
      v128.and(
        i8x16.eq(v128.load(at + probe1, 16), byte1),
        i8x16.eq(v128.load(at + probe2, 16), byte2),
      ),
      i8x16.eq(v128.load(at + probe3, 16), byte3),
    );
    let next = start + 32;
    for (let hits = i8x16.bitmask(low) | (i8x16.bitmask(high) << 16); hits != 0; hits &= hits - 1) {
      const found = start + ctz(hits);
      if (end - found < size) return;
      if (!sameBytes(bytes + <usize> found, part, size)) continue;
      row = rowAround(offsets, row, found);
      const rowEnd = get<i32>(offsets + 4, row);
      if (rowEnd - found >= size) setBit(target, row);
      next = rowEnd;
      break;
    }
    start = next;
  }
}

/** The row that holds a position, which is `row` or a later one. */
// @inline
function rowAround(offsets: usize, row: i32, position: i32): i32 {
  const positions = i32x4.splat(position);
  while (true) {
    const at = offsets + <usize> row * 4;
    const later = i32x4.bitmask(i32x4.gt_s(v128.load(at, 4), positions)) |
      (i32x4.bitmask(i32x4.gt_s(v128.load(at, 20), positions)) << 4);
    if (later != 0) return row + ctz(later);
    row += 8;
  }
}

/** The rows that have their part at one `side`. */
// @kernel
export function matchAffix(
  side: i32,
  offsets: usize,
  step: i32,
  bytes: usize,
  partOffsets: usize,
  partStep: i32,
  partBytes: usize,
  count: i32,
  target: usize,
): void {
  for (let first = 0; first < count; first += 32) {
    let word = 0;
    for (let row = first, last = min(first + 32, count); row < last; row++) {
      const start = startOf(offsets, step, row), end = endOf(offsets, step, row);
      const from = startOf(partOffsets, partStep, row);
      const size = endOf(partOffsets, partStep, row) - from, room = min(size, end - start);
      const at = bytes + <usize> select(start, end - room, side == AT_START);
      word |= <i32> (min(commonPrefix(at, partBytes + <usize> from, room), room) == size) << row;
    }
    set<i32>(target, first >> 5, word);
  }
}

/** Where each row's part first occurs, in code points or else in bytes, as Int64. -1 is nowhere. */
// @kernel
export function findParts(
  countsPoints: bool,
  offsets: usize,
  step: i32,
  bytes: usize,
  partOffsets: usize,
  partStep: i32,
  partBytes: usize,
  count: i32,
  target: usize,
): void {
  for (let row = 0; row < count; row++) {
    const start = startOf(offsets, step, row), from = startOf(partOffsets, partStep, row);
    const size = endOf(partOffsets, partStep, row) - from;
    const found = find(bytes, start, endOf(offsets, step, row), partBytes + <usize> from, size);
    const index = found < 0 ? -1 : countsPoints ? countPoints(bytes, start, found) : found - start;
    set<i64>(target, row, index);
  }
}
