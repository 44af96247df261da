// Arrays of ids, in which -1 stands for none.

import { get, set } from "../support/arrays.ts";

/** All ones in the lanes of those of four rows whose bit is set. */
// @inline
export function lanesOf(bits: usize, row: i32): v128 {
  const each = i32x4(1, 2, 4, 8);
  return i32x4.eq(v128.and(i32x4.splat(<i32> get<u8>(bits, row >> 3) >> (row & 4)), each), each);
}

/** Writes each row's id where its bit is set, and -1 elsewhere. Ids at address 0 are all 0. */
// @kernel
export function maskIds(ids: usize, bits: usize, count: i32, target: usize): void {
  for (let row = 0; row < count; row += 4) {
    const four = ids == 0 ? i32x4.splat(0) : get<v128>(ids, row >> 2);
    set<v128>(target, row >> 2, v128.or(four, v128.not(lanesOf(bits, row))));
  }
}

/** A bit for each row: whether it has an id, or with a `flip` of -1, none. */
// @kernel
export function matchedBits(ids: usize, flip: i32, count: i32, target: usize): void {
  for (let row = 0; row < count; row += 16, ids += 64, target += 2) {
    const low = i16x8.narrow_i32x4_s(v128.load(ids), v128.load(ids, 16));
    const high = i16x8.narrow_i32x4_s(v128.load(ids, 32), v128.load(ids, 48));
    store<u16>(target, ~i8x16.bitmask(i8x16.narrow_i16x8_s(low, high)) ^ flip);
  }
}

/** Puts 0 in place of each -1. */
// @kernel
export function zeroMisses(ids: usize, count: i32, target: usize): void {
  for (let i = 0; i * 4 < count; i++) {
    set<v128>(target, i, i32x4.max_s(get<v128>(ids, i), i32x4.splat(0)));
  }
}
