// Exact sums. A state is a count, and then a total of 128 bits, or for decimals 192, so that no
// number of rows can overflow it. Most rows change only its lowest word.

import * as Kind from "../../constants/number_kinds.ts";
import { get, set } from "../support/arrays.ts";
import { isDecimalHigh, nearestFloat } from "../support/wide.ts";
import { addToCount, stateOf, stateOrOnly } from "./states.ts";

/** Adds a 128-bit number. `isWide` says that the total has a third word. */
// @inline
function addToTotal(state: usize, low: u64, high: i64, isWide: bool): void {
  const sum = load<u64>(state, 8) + low, carry = <i64> (sum < low);
  store<u64>(state, sum, 8);
  if (high + carry == 0) return;
  const before = load<u64>(state, 16),
    partial = before + <u64> high,
    middle = partial + <u64> carry;
  store<u64>(state, middle, 16);
  if (!isWide) return;
  const carries = <i64> (partial < before) + <i64> (middle < partial);
  store<i64>(state, load<i64>(state, 24) + (high >> 63) + carries, 24);
}

// @inline
export function mergeIntegerSum(state: usize, other: usize, isWide: bool): void {
  addToCount(state, load<i64>(other));
  const high = load<i64>(other, 16);
  addToTotal(state, load<u64>(other, 8), high, isWide);
  if (isWide) store<i64>(state, load<i64>(state, 24) + load<i64>(other, 24) - (high >> 63), 24);
}

// @inline
export function addPartialSum(state: usize, count: i64, total: i64, isWide: bool): void {
  addToCount(state, count);
  addToTotal(state, <u64> total, total >> 63, isWide);
}

// @inline
function addValue<T>(state: usize, value: T): void {
  addToTotal(state, <u64> value, isSigned<T>() ? <i64> value >> 63 : 0, false);
}

// @inline
function sumOfLanes(lanes: v128): i64 {
  return i64x2.extract_lane(lanes, 0) + i64x2.extract_lane(lanes, 1);
}

/** Adds whole vectors of rows to one state, in lanes too wide to overflow, and gives how many. */
// @inline
function addVectors<T>(state: usize, values: usize, count: i32): i32 {
  const whole = count & ~15;
  let lows = i64x2.splat(0), highs = lows;
  for (const end = values + <usize> whole * sizeof<T>(); values < end; values += 16) {
    let next = v128.load(values);
    if (sizeof<T>() == 1) {
      next = isSigned<T>() ? v128.extadd_pairwise<i8>(next) : v128.extadd_pairwise<u8>(next);
    }
    if (sizeof<T>() <= 2) {
      next = isSigned<T>() ? v128.extadd_pairwise<i16>(next) : v128.extadd_pairwise<u16>(next);
    }
    // Signed lanes are made unsigned by adding half their range, which is taken off below.
    if (isSigned<T>()) {
      next = v128.xor(
        next,
        sizeof<T>() == 8 ? i64x2.splat(i64.MIN_VALUE) : i32x4.splat(i32.MIN_VALUE),
      );
    }
    lows = i64x2.add(lows, v128.and(next, i64x2.splat(0xffffffff)));
    highs = i64x2.add(highs, i64x2.shr_u(next, 32));
  }
  const halves = isSigned<T>() ? (<i64> whole * <i64> sizeof<T>() / 8) << 31 : 0;
  const low = sumOfLanes(lows), high = sumOfLanes(highs) - halves;
  if (sizeof<T>() < 8) addValue<i64>(state, low - halves + high);
  else {
    addValue<i64>(state, low);
    addToTotal(state, <u64> high << 32, high >> 32, false);
  }
  return whole;
}

function addAs<T>(states: usize, stride: usize, groups: usize, values: usize, count: i32): void {
  if (groups == 0) {
    addToCount(states, count);
    for (let row = addVectors<T>(states, values, count); row < count; row++) {
      addValue<T>(states, get<T>(values, row));
    }
    return;
  }
  for (let row = 0; row < count; row++) {
    const state = stateOf(states, stride, groups, row);
    addToCount(state, 1);
    addValue<T>(state, get<T>(values, row));
  }
}

// @kernel
export function addIntegers(
  kind: i32,
  states: usize,
  stride: usize,
  groups: usize,
  values: usize,
  count: i32,
): void {
  if (kind == Kind.INT8) addAs<i8>(states, stride, groups, values, count);
  else if (kind == Kind.INT16) addAs<i16>(states, stride, groups, values, count);
  else if (kind == Kind.INT32) addAs<i32>(states, stride, groups, values, count);
  else if (kind == Kind.INT64) addAs<i64>(states, stride, groups, values, count);
  else if (kind == Kind.UINT8) addAs<u8>(states, stride, groups, values, count);
  else if (kind == Kind.UINT16) addAs<u16>(states, stride, groups, values, count);
  else if (kind == Kind.UINT32) addAs<u32>(states, stride, groups, values, count);
  else if (kind == Kind.UINT64) addAs<u64>(states, stride, groups, values, count);
  else {
    for (let row = 0; row < count; row++, values += 16) {
      const state = stateOrOnly(states, stride, groups, row);
      addToCount(state, 1);
      addToTotal(state, load<u64>(values), load<i64>(values, 8), true);
    }
  }
}

/**
 * Writes the totals from group `first` on, as 64 or 128 bits. It gives `count`, or the first group
 * whose total may not fit.
 */
// @kernel
export function finishIntegerSums(
  kind: i32,
  states: usize,
  stride: usize,
  first: i32,
  count: i32,
  target: usize,
): i32 {
  for (let group = first; group < count; group++) {
    const state = states + <usize> group * stride;
    const low = load<i64>(state, 8), high = load<i64>(state, 16);
    if (kind == Kind.INT128) {
      if (load<i64>(state, 24) != high >> 63 || !isDecimalHigh(high)) return group;
      set<v128>(target, group, v128.load(state, 8));
    } else if (high != (kind == Kind.INT64 ? low >> 63 : 0)) return group;
    else set<i64>(target, group, low);
  }
  return count;
}

/** Each total is divided by `unit`, a decimal's power of ten, and then by its count. */
// @kernel
export function finishIntegerMeans(
  isWide: bool,
  states: usize,
  stride: usize,
  unit: f64,
  count: i32,
  target: usize,
): void {
  for (let group = 0; group < count; group++, states += stride) {
    const high = load<i64>(states, 16);
    let total = nearestFloat(load<i64>(states, 8), high);
    if (isWide) total += <f64> (load<i64>(states, 24) - (high >> 63)) * 3.402823669209385e38;
    set<f64>(target, group, total / unit / <f64> load<i64>(states));
  }
}
