import { PART_F32, PART_F64 } from "../../constants/sort_keys.ts";
import { get, isValid, set } from "../support/arrays.ts";
import { floatWord, partAt, wordAt } from "../support/sort_keys.ts";

/** Each row moved by `offset`, and kept within its partition. */
// @kernel
export function rowBounds(
  first: i32,
  offset: i32,
  starts: usize,
  ends: usize,
  count: i32,
  target: usize,
): void {
  let rows = i32x4.add(i32x4.splat(first), i32x4(0, 1, 2, 3));
  for (let at: usize = 0; at < <usize> count * 4; at += 16) {
    // The offset is limited first, so that the sum cannot overflow.
    const back = i32x4.sub(v128.load(starts + at), rows),
      on = i32x4.sub(v128.load(ends + at), rows);
    v128.store(
      target + at,
      i32x4.add(rows, i32x4.max_s(back, i32x4.min_s(on, i32x4.splat(offset)))),
    );
    rows = i32x4.add(rows, i32x4.splat(4));
  }
}

/** Each of `rows` moved by `offset`, or -1 if that is not from its start up to its end. */
// @kernel
export function rowsWithin(
  rows: usize,
  offset: i32,
  starts: usize,
  ends: usize,
  count: i32,
  target: usize,
): void {
  for (let at: usize = 0; at < <usize> count * 4; at += 16) {
    // A sum that overflows is negative, and so outside too.
    const moved = i32x4.add(v128.load(rows + at), i32x4.splat(offset));
    const isBefore = i32x4.lt_s(moved, v128.load(starts + at));
    const isOutside = v128.or(isBefore, i32x4.ge_s(moved, v128.load(ends + at)));
    v128.store(target + at, v128.or(moved, isOutside));
  }
}

/** Row `i` where `sources` has a row, and else row `count + i`. */
// @kernel
export function rowsOrFallbacks(sources: usize, count: i32, target: usize): void {
  for (let i = 0; i < count; i++) set<i32>(target, i, i + (count & (get<i32>(sources, i) >> 31)));
}

/**
 * One side of RANGE frames: for each row, the first whose key is not before its own plus a distance,
 * or for an end the first after that. Bounds never move back, so the search goes on from row `at`,
 * and gives where it got to. It stays from `lowest` up to `highest`.
 *
 * Whole numbers go by their normalised words, in which a descending key ascends too. Their distance
 * is a size of 128 bits and a direction. A null is at no distance from a value, so its peers bound it.
 */
// @kernel
export function rangeBounds(
  parts: usize,
  partCount: i32,
  isEnd: bool,
  distance: f64,
  sizeLow: u64,
  sizeHigh: u64,
  first: i32,
  count: i32,
  at: i32,
  lowest: usize,
  highest: usize,
  peers: usize,
  target: usize,
): i32 {
  const validity = partAt(parts, 0).values, nullsFirst = partAt(parts, 0).flip == 0;
  const lowPart = partAt(parts, partCount - 1), highPart = partAt(parts, 1);
  const isWide = partCount == 3, kind = lowPart.kind;
  for (let i = 0; i < count; i++) {
    const row = first + i;
    if (!isValid(validity, row)) {
      set<i32>(target, i, get<i32>(peers, i));
      continue;
    }
    let low = wordAt(lowPart, row), high = isWide ? wordAt(highPart, row) : 0;
    let isBelowAll = false, isAboveAll = false;
    if (kind == PART_F32 || kind == PART_F64) {
      const values = lowPart.values;
      const value = kind == PART_F32 ? <f64> get<f32>(values, row) : get<f64>(values, row);
      low = floatWord(lowPart.flip ? value - distance : value + distance) ^
        <u64> <i64> lowPart.flip;
    } else if (distance < 0) {
      isBelowAll = isLess(high, low, sizeHigh, sizeLow);
      high = high - sizeHigh - <u64> (low < sizeLow);
      low -= sizeLow;
    } else {
      isAboveAll = isLess(~high, ~low, sizeHigh, sizeLow);
      low += sizeLow;
      high = high + sizeHigh + <u64> (low < sizeLow);
    }
    for (at = max(at, get<i32>(lowest, i)); at < get<i32>(highest, i); at++) {
      if (!isValid(validity, at)) {
        if (nullsFirst) continue;
        break;
      }
      if (isAboveAll) continue;
      const otherLow = wordAt(lowPart, at), otherHigh = isWide ? wordAt(highPart, at) : 0;
      const isBefore = isEnd
        ? !isLess(high, low, otherHigh, otherLow)
        : isLess(otherHigh, otherLow, high, low);
      if (isBelowAll || !isBefore) break;
    }
    set<i32>(target, i, at);
  }
  return at;
}

// @inline
function isLess(aHigh: u64, aLow: u64, bHigh: u64, bLow: u64): bool {
  return aHigh < bHigh || (aHigh == bHigh && aLow < bLow);
}
