// A stable sort of rows by any keys.
//
// It packs the first bits in which the rows differ into a prefix, and sorts by that with a radix
// sort. Each stretch of equal prefixes is then a segment, which is sorted in the same way by the
// bits that come next. So a key is read only for the rows that earlier keys leave tied, and long
// text only as far as it decides anything.

import { get, set } from "../support/arrays.ts";
import { compareRows } from "../support/sort_keys.ts";
import { prefixOf, rowOf } from "./items.ts";
import { packPrefixes, type Segment, type WordRange } from "./prefixes.ts";
import { keepFirst, prefixBitsFor, sortItems } from "./radix.ts";

const COUNTS_BYTES = 16 << 10;
const HEADER_BYTES = COUNTS_BYTES + 64;
/** Slack behind the items. It is not small, since addresses that end alike seem to collide. */
const GAP_BYTES = 1088;
/** Up to here, comparing whole rows costs less than finding their prefixes. */
const MAX_COMPARED_ROWS = 3;
/** Each segment is shorter than the one around it. To nest this deep, keys would fill over 4 GiB. */
const MAX_NESTING = 1 << 17;

/** The working memory that `sortRows` needs. */
// @kernel
export function sortWorkBytes(count: i32): f64 {
  const segments = <f64> min(count, MAX_NESTING + 2);
  return HEADER_BYTES + <f64> count * 16 + 2 * GAP_BYTES +
    (segments + 1) * <f64> offsetof<Segment>();
}

/** Writes the first `limit` of `count` row numbers in sorted order, and gives 0 if none has moved. */
// @kernel
export function sortRows(
  parts: usize,
  partCount: i32,
  count: i32,
  limit: i32,
  work: usize,
  rows: usize,
): i32 {
  const items = work + HEADER_BYTES, spare = items + <usize> count * 8 + GAP_BYTES;
  const bottom = spare + <usize> count * 8 + GAP_BYTES;
  for (let row = 0, two = i64x2(0, 1); row < count; row += 2) {
    v128.store(items + <usize> row * 8, two);
    two = i64x2.add(two, i64x2.splat(2));
  }
  let top = bottom;
  setSegment(top, 0, count, 0, 0);
  if (count > 1 && sortSegment(parts, partCount, segmentAt(top), limit, work, spare)) {
    while (top >= bottom) {
      const above = top + offsetof<Segment>();
      if (!takeTies(segmentAt(top), items, limit, above)) top -= offsetof<Segment>();
      else if (sortSegment(parts, partCount, segmentAt(above), limit, work, spare)) top = above;
    }
  }
  return writeRows(items, limit, rows);
}

/** Gives 0 if every row is at its own place. */
function writeRows(items: usize, count: i32, rows: usize): i32 {
  let i = 0, moves = i32x4.splat(0);
  for (let places = i32x4(0, 1, 2, 3); i + 4 <= count; i += 4) {
    const at = items + <usize> i * 8;
    const four = i32x4.shuffle(v128.load(at), v128.load(at, 16), 0, 2, 4, 6);
    v128.store(rows + <usize> i * 4, four);
    moves = v128.or(moves, v128.xor(four, places));
    places = i32x4.add(places, i32x4.splat(4));
  }
  let moved = <i32> v128.any_true(moves);
  for (; i < count; i++) {
    set<i32>(rows, i, rowOf(items, i));
    moved |= rowOf(items, i) ^ i;
  }
  return moved;
}

/** Sorts a segment by its next prefixes, and says whether its ties need sorting further. */
function sortSegment(
  parts: usize,
  partCount: i32,
  segment: Segment,
  limit: i32,
  work: usize,
  spare: usize,
): bool {
  const items = work + HEADER_BYTES + <usize> segment.start * 8;
  let count = segment.end - segment.start;
  if (count <= MAX_COMPARED_ROWS) {
    sortByInsertion(parts, segment.part, partCount, items, count);
    return false;
  }
  const range = changetype<WordRange>(work + COUNTS_BYTES);
  const bits = packPrefixes(parts, partCount, segment, items, spare, range, prefixBitsFor(count));
  if (bits == 0) return false;
  if (limit - segment.start < count >> 1) {
    count = keepFirst(items, count, bits, limit - segment.start, work);
    segment.end = segment.start + count;
  }
  sortItems(items, count, bits, spare, work);
  return segment.part < partCount;
}

/** Takes a sorted segment's next stretch of equal prefixes off it, and writes that to `ties`. */
function takeTies(segment: Segment, items: usize, limit: i32, ties: usize): bool {
  const end = segment.end, lastStart = min(end - 1, limit);
  let start = segment.start;
  while (start < lastStart && prefixOf(items, start) != prefixOf(items, start + 1)) start++;
  if (start >= lastStart) return false;
  let next = start + 2;
  while (next < end && prefixOf(items, next) == prefixOf(items, start)) next++;
  setSegment(ties, start, segment.start = next, segment.part, segment.depth);
  return true;
}

function sortByInsertion(parts: usize, first: i32, end: i32, items: usize, count: i32): void {
  for (let next = 1; next < count; next++) {
    const item = get<u64>(items, next);
    let at = next;
    while (at > 0 && compareRows(parts, rowOf(items, at - 1), parts, <i32> item, first, end) > 0) {
      set<u64>(items, at, get<u64>(items, at - 1));
      at--;
    }
    set<u64>(items, at, item);
  }
}

// @inline
function segmentAt(address: usize): Segment {
  return changetype<Segment>(address);
}

// @inline
function setSegment(address: usize, start: i32, end: i32, part: i32, depth: i32): void {
  const segment = segmentAt(address);
  segment.start = start;
  segment.end = end;
  segment.part = part;
  segment.depth = depth;
}
