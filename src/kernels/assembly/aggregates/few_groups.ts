// Integer sums for a batch that has far more rows than groups.
//
// Rows of one group in a row would each wait for the last one's store. So each group gets four words
// for the batch, which take turns, and are added to its state at the end. A word holds a total above
// a count, so a row costs one addition. That needs values of at most 38 bits, which nearly all are.

import * as Kind from "../../constants/number_kinds.ts";
import { fillExactly } from "../support/bytes.ts";
import { addPartialSum } from "./integer_sums.ts";

const COUNT_BITS: i64 = 13;
const VALUE_BITS: i64 = 38;
/** No word gets more rows than its count can hold, or its total could. */
const MAX_ROWS = 4 << 12;

/** Adds a row, and gives bits that are all clear if its value fits. `width` is 16 for a decimal. */
// @inline
function addRow<T>(words: usize, groups: usize, values: usize, width: usize, lane: usize): i64 {
  const value = <i64> load<T>(values + lane * width);
  const word = words + (load<usize>(groups + lane * 4) << 5) + lane * 8;
  store<i64>(word, load<i64>(word) + (value << COUNT_BITS) + 1);
  if (sizeof<T>() < 8) return 0;
  const excess = (value + (<i64> 1 << VALUE_BITS - 1)) >>> VALUE_BITS;
  return width == 8 ? excess : excess | (load<i64>(values + lane * 16, 8) ^ (value >> 63));
}

// @inline
function addRows<T>(words: usize, groups: usize, values: usize, width: usize, count: i32): i64 {
  let excess: i64 = 0;
  for (const end = groups + <usize> count * 4; groups < end; groups += 16, values += 4 * width) {
    excess |= addRow<T>(words, groups, values, width, 0) |
      addRow<T>(words, groups, values, width, 1) |
      addRow<T>(words, groups, values, width, 2) | addRow<T>(words, groups, values, width, 3);
  }
  return excess;
}

/**
 * Adds some first rows, and gives how many. `addIntegers` must do the others. `room` has 32 bytes for
 * each group, and for group -1.
 */
// @kernel
export function addToFewGroups(
  kind: i32,
  states: usize,
  stride: usize,
  groups: usize,
  groupCount: i32,
  values: usize,
  count: i32,
  room: usize,
): i32 {
  const words = room + 32;
  count = min(count, MAX_ROWS) & ~3;
  fillExactly(room, 0, <usize> (groupCount + 1) * 32);
  let excess: i64 = -1;
  if (kind == Kind.INT8) excess = addRows<i8>(words, groups, values, 1, count);
  else if (kind == Kind.INT16) excess = addRows<i16>(words, groups, values, 2, count);
  else if (kind == Kind.INT32) excess = addRows<i32>(words, groups, values, 4, count);
  else if (kind == Kind.INT64) excess = addRows<i64>(words, groups, values, 8, count);
  else if (kind == Kind.INT128) excess = addRows<i64>(words, groups, values, 16, count);
  if (excess != 0) return 0;
  const size: usize = kind == Kind.INT128 ? 32 : kind == Kind.INT64 ? 24 : 16;
  for (let i = 0; i < groupCount * 4; i++) {
    const word = load<i64>(words + <usize> i * 8), state = states + <usize> (i >> 2) * stride;
    addPartialSum(state, size, word & ((1 << COUNT_BITS) - 1), word >> COUNT_BITS);
  }
  return count;
}
