// These store the rows of the least value, of the greatest, and of a NaN, where there is such a row.

import * as Kind from "../../constants/number_kinds.ts";
import { get, isValid, set } from "../support/arrays.ts";
import { orderOfBytes } from "../support/text.ts";

function extremesAs<T>(values: usize, validity: usize, count: i32, found: usize): void {
  let least = <T> 0, most = <T> 0, isFirst = true;
  for (let row = 0; row < count; row++) {
    const value = get<T>(values, row);
    if ((!isFirst && value >= least && value <= most) || !isValid(validity, row)) continue;
    if (value != value) {
      set<i32>(found, 2, row);
      continue;
    }
    if (isFirst || value < least) {
      least = value;
      set<i32>(found, 0, row);
    }
    if (isFirst || value > most) {
      most = value;
      set<i32>(found, 1, row);
    }
    isFirst = false;
  }
}

/** Rows of 128-bit integers if `offsets` is 0, and else of bytes. */
// @inline
function isLess(offsets: usize, values: usize, a: i32, b: i32): bool {
  if (offsets == 0) {
    const x = get<i64>(values + 8, 2 * a), y = get<i64>(values + 8, 2 * b);
    return x == y ? get<u64>(values, 2 * a) < get<u64>(values, 2 * b) : x < y;
  }
  const x = get<i32>(offsets, a), xLength = get<i32>(offsets + 4, a) - x;
  const y = get<i32>(offsets, b), yLength = get<i32>(offsets + 4, b) - y;
  return orderOfBytes(values + <usize> x, xLength, values + <usize> y, yLength) < 0;
}

// @inline
function wideExtremes(
  offsets: usize,
  values: usize,
  validity: usize,
  count: i32,
  found: usize,
): void {
  let least = -1, most = -1;
  for (let row = 0; row < count; row++) {
    if (!isValid(validity, row)) continue;
    if (least < 0) least = most = row;
    else if (isLess(offsets, values, row, least)) least = row;
    else if (isLess(offsets, values, most, row)) most = row;
  }
  set<i32>(found, 0, least);
  set<i32>(found, 1, most);
}

// @kernel
export function findExtremes(
  kind: i32,
  values: usize,
  validity: usize,
  count: i32,
  found: usize,
): void {
  if (kind == Kind.INT8) extremesAs<i8>(values, validity, count, found);
  else if (kind == Kind.INT16) extremesAs<i16>(values, validity, count, found);
  else if (kind == Kind.INT32) extremesAs<i32>(values, validity, count, found);
  else if (kind == Kind.INT64) extremesAs<i64>(values, validity, count, found);
  else if (kind == Kind.UINT8) extremesAs<u8>(values, validity, count, found);
  else if (kind == Kind.UINT16) extremesAs<u16>(values, validity, count, found);
  else if (kind == Kind.UINT32) extremesAs<u32>(values, validity, count, found);
  else if (kind == Kind.UINT64) extremesAs<u64>(values, validity, count, found);
  else if (kind == Kind.FLOAT32) extremesAs<f32>(values, validity, count, found);
  else if (kind == Kind.FLOAT64) extremesAs<f64>(values, validity, count, found);
  else wideExtremes(0, values, validity, count, found);
}

// @kernel
export function findExtremeBytes(
  offsets: usize,
  values: usize,
  validity: usize,
  count: i32,
  found: usize,
): void {
  wideExtremes(offsets, values, validity, count, found);
}
