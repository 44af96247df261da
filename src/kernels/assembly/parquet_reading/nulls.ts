// Parquet stores no value for a null. These move `count` packed values apart, in place and from the
// last, so that each lies in its row. Exactly `count` of the bitmap's first `length` bits are set.

import { get, getBit, set } from "../support/arrays.ts";

// @inline
function spreadRow<T>(values: usize, validity: usize, row: i32, count: i32): i32 {
  const bit = getBit(validity, row);
  set<T>(values, row, get<T>(values, count - bit) & <T> -bit);
  return count - bit;
}

/** Fills a vector of rows at a time, by a swizzle that is worked out from their bits. */
function spreadAs<T>(values: usize, count: i32, validity: usize, length: i32): void {
  const perVector = <i32> (16 / sizeof<T>());
  // These depend on an argument, since V8 would build a constant vector anew at each use.
  const zero = i32x4.splat(count >> 31);
  const rowOfByte = v128.or(
    zero,
    sizeof<T>() == 4 ? i32x4(0, 0x01010101, 0x02020202, 0x03030303) : i64x2(0, 0x0101010101010101),
  );
  const byteOfRow = v128.or(
    zero,
    sizeof<T>() == 4 ? i32x4.splat(0x03020100) : i64x2.splat(0x0706050403020100),
  );
  let row = length;
  while (row & (perVector - 1)) count = spreadRow<T>(values, validity, --row, count);
  while (row > count) {
    row -= perVector;
    const bits = <i32> get<u8>(validity, row >> 3) >> (row & 7) & ((1 << perVector) - 1);
    count -= popcnt(bits);
    // A byte for each row: where its value starts, and a top bit that makes a null zero.
    const present = bits * 0x00204081 & 0x01010101;
    const starts = present * (0x01010100 * <i32> sizeof<T>()) | (present ^ 0x01010101) << 7;
    const order = v128.or(i8x16.swizzle(i32x4.splat(starts), rowOfByte), byteOfRow);
    const packed = v128.load(values + <usize> count * sizeof<T>());
    v128.store(values + <usize> row * sizeof<T>(), i8x16.swizzle(packed, order));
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
