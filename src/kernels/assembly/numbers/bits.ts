// Bit operations on integers.

import { AND, OR } from "../../constants/operators.ts";
import { get, set, setBit } from "../support/arrays.ts";

/** AND, OR or XOR of `size` bytes. An operand with a step of 0 is a constant. */
// @kernel
export function combineIntegers(
  operator: i32,
  a: usize,
  aStep: usize,
  b: usize,
  bStep: usize,
  size: usize,
  target: usize,
): void {
  for (const end = target + size; target < end; target += 16, a += aStep * 16, b += bStep * 16) {
    const x = v128.load(a), y = v128.load(b);
    v128.store(
      target,
      operator == AND ? v128.and(x, y) : operator == OR ? v128.or(x, y) : v128.xor(x, y),
    );
  }
}

/** Shifts 64-bit integers into `width` bytes. A count outside 0 to 63 is hard, as is an overflow. */
// @kernel
export function shiftIntegers(
  isLeft: bool,
  isUnsigned: bool,
  values: usize,
  valueStep: i32,
  counts: usize,
  countStep: i32,
  count: i32,
  width: usize,
  target: usize,
  hard: usize,
): void {
  const spare = <i64> (64 - 8 * width);
  for (let row = 0; row < count; row++, target += width) {
    const value = get<i64>(values, row & -valueStep), by = get<i64>(counts, row & -countStep);
    let result = isUnsigned ? value >>> by : value >> by, fits = <u64> by < 64;
    if (isLeft) {
      result = value << by;
      const kept = result << spare;
      fits = fits && (isUnsigned ? kept >>> spare >>> by : kept >> spare >> by) == value;
    }
    if (!fits) setBit(hard, row);
    store<i64>(target, result);
  }
}

/** How many bits are set in each integer of `width` bytes, as Int64. */
// @kernel
export function countSetBits(source: usize, width: usize, count: i32, target: usize): void {
  for (let row = 0; row < count; row++, source += width) {
    set<u64>(target, row, popcnt(load<u64>(source) << <u64> (64 - 8 * width)));
  }
}
