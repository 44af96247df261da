// Sums that keep their rounding errors apart, so that small values are not lost. A state is a count,
// the total, and the errors' sum. Knuth's two-sum finds each error without a branch.

import * as Kind from "../../constants/number_kinds.ts";
import { get, set } from "../support/arrays.ts";
import { addToCount, stateOrOnly } from "./states.ts";

// @inline
function addToTotal(state: usize, value: f64, lost: f64): void {
  const before = load<f64>(state, 8), after = before + value, added = after - before;
  store<f64>(state, after, 8);
  store<f64>(
    state,
    load<f64>(state, 16) + ((before - (after - added)) + (value - added) + lost),
    16,
  );
}

// @inline
export function mergeFloatSum(state: usize, other: usize): void {
  addToCount(state, load<i64>(other));
  addToTotal(state, load<f64>(other, 8), load<f64>(other, 16));
}

// @inline
function errorOf(before: v128, value: v128, after: v128): v128 {
  const added = f64x2.sub(after, before);
  return f64x2.add(f64x2.sub(before, f64x2.sub(after, added)), f64x2.sub(value, added));
}

// @inline
function pairAt<T>(values: usize, row: i32): v128 {
  const bytes = v128.load(values + <usize> row * sizeof<T>());
  return sizeof<T>() == 8 ? bytes : f64x2.promote_low_f32x4(bytes);
}

/** Adds whole vectors of rows to one state, and gives how many. */
// @inline
function addVectors<T>(state: usize, values: usize, count: i32): i32 {
  let first = f64x2.splat(0), second = first, lost = first;
  let row = 0;
  for (; row + 4 <= count; row += 4) {
    const x = pairAt<T>(values, row), y = pairAt<T>(values, row + 2);
    const nextFirst = f64x2.add(first, x), nextSecond = f64x2.add(second, y);
    lost = f64x2.add(lost, f64x2.add(errorOf(first, x, nextFirst), errorOf(second, y, nextSecond)));
    first = nextFirst;
    second = nextSecond;
  }
  // Lanes can overflow where a sum in order would not, so such rows are added in order.
  if (!i64x2.all_true(f64x2.eq(lost, lost))) return 0;
  addToCount(state, row);
  addToTotal(state, f64x2.extract_lane(first, 0), f64x2.extract_lane(lost, 0));
  addToTotal(state, f64x2.extract_lane(first, 1), f64x2.extract_lane(lost, 1));
  addToTotal(state, f64x2.extract_lane(second, 0), 0);
  addToTotal(state, f64x2.extract_lane(second, 1), 0);
  return row;
}

function addAs<T>(states: usize, stride: usize, groups: usize, values: usize, count: i32): void {
  for (let row = groups == 0 ? addVectors<T>(states, values, count) : 0; row < count; row++) {
    const state = stateOrOnly(states, stride, groups, row);
    addToCount(state, 1);
    addToTotal(state, <f64> get<T>(values, row), -0.0);
  }
}

// @kernel
export function addFloats(
  kind: i32,
  states: usize,
  stride: usize,
  groups: usize,
  values: usize,
  count: i32,
): void {
  if (kind == Kind.FLOAT64) addAs<f64>(states, stride, groups, values, count);
  else addAs<f32>(states, stride, groups, values, count);
}

// @kernel
export function finishFloatSums(
  isMean: bool,
  states: usize,
  stride: usize,
  count: i32,
  target: usize,
): void {
  for (let group = 0; group < count; group++, states += stride) {
    let total = load<f64>(states, 8);
    if (isFinite(total)) total += load<f64>(states, 16);
    set<f64>(target, group, isMean ? total / <f64> load<i64>(states) : total);
  }
}
