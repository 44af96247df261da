// Reading one row of an operand. A step of 0 makes its first row stand for all.

import { get } from "./arrays.ts";

// @inline
export function startOf(offsets: usize, step: i32, row: i32): i32 {
  return get<i32>(offsets, row & -step);
}

// @inline
export function endOf(offsets: usize, step: i32, row: i32): i32 {
  return get<i32>(offsets + 4, row & -step);
}

/** A count or a position, kept small enough that sums of a few cannot overflow. */
// @inline
export function countOf(values: usize, step: i32, row: i32): i64 {
  const limit = <i64> 1 << 60;
  return max(-limit, min(limit, get<i64>(values, row & -step)));
}

/** Writes an integer of any width. What follows it is overwritten, so rows must go in order. */
// @inline
export function storeInteger(at: usize, low: i64, high: i64): void {
  store<i64>(at, low);
  store<i64>(at, high, 8);
}

/** Whether the integer at that address, of 128 bits if `isWide`, fits 64 bits. */
// @inline
export function isNarrow(at: usize, isWide: bool): bool {
  return !isWide || load<i64>(at, 8) == load<i64>(at) >> 63;
}
