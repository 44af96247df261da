// Parquet stores no value for a null. These move `count` packed values apart, in place and from the
// last, so that each lies in its row. Exactly `count` of the bitmap's first `length` bits are set.

import { get, getBit, set } from "../support/arrays.ts";

// @inline
function spreadRow<T>(values: usize, validity: usize, row: i32, count: i32): i32 {
  const bit = getBit(validity, row);
  set<T>(values, row, get<T>(values, count - bit) & <T> -bit);
  return count - bit;
}

function spreadAs<T>(values: usize, count: i32, validity: usize, length: i32): void {
  let row = length;
  while (row & 7) count = spreadRow<T>(values, validity, --row, count);
  while (row > count) {
    row -= 8;
    const bits = get<u8>(validity, row >> 3), to = values + <usize> row * sizeof<T>();
    if (bits == 255) {
      count -= 8;
      const from = values + <usize> count * sizeof<T>();
      if (sizeof<T>() == 8) {
        v128.store(to, v128.load(from, 48), 48);
        v128.store(to, v128.load(from, 32), 32);
      }
      v128.store(to, v128.load(from, 16), 16);
      v128.store(to, v128.load(from));
    } else for (let i = 7; i >= 0; i--) count = spreadRow<T>(values, validity, row + i, count);
  }
}

/** Values of `width` bytes. Null rows become zero. */
// @kernel
export function spreadValues(
  values: usize,
  width: usize,
  count: i32,
  validity: usize,
  length: i32,
): void {
  if (width == 4) spreadAs<i32>(values, count, validity, length);
  else if (width == 8) spreadAs<i64>(values, count, validity, length);
  else {
    for (let row = length - 1; row >= count; row--) {
      const bit = getBit(validity, row);
      count -= bit;
      const from = values + <usize> count * width, to = values + <usize> row * width;
      let at: usize = 0;
      for (; at + 8 <= width; at += 8) store<i64>(to + at, load<i64>(from + at) & <i64> -bit);
      for (; at < width; at++) store<i8>(to + at, load<i8>(from + at) & <i8> -bit);
    }
  }
}

/** Null rows become empty. */
// @kernel
export function spreadOffsets(offsets: usize, count: i32, validity: usize, length: i32): void {
  for (let row = length; row > count; row--) {
    set<i32>(offsets, row, get<i32>(offsets, count));
    count -= getBit(validity, row - 1);
  }
}
