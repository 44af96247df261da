// `size` is a state's size in bytes, or for `FIRST` and `LAST` that of its value.

import * as Family from "../../constants/aggregates.ts";
import { lengthOf, textOf, type TextStore } from "../support/cells.ts";
import { mergeExtreme } from "./extremes.ts";
import { mergeFloatSum } from "./float_sums.ts";
import { offerText, offerValue } from "./held_values.ts";
import { mergeIntegerSum } from "./integer_sums.ts";
import { mergeMoments } from "./moments.ts";
import { addToCount, stateOf } from "./states.ts";

/** Adds `other`, whose rows come later. Gives false if the store has no room. */
// @inline
export function merge(family: i32, size: usize, state: usize, other: usize, store: usize): bool {
  if (family == Family.COUNT) addToCount(state, load<i64>(other));
  else if (family == Family.INTEGER_SUM) mergeIntegerSum(state, other, size);
  else if (family == Family.FLOAT_SUM) mergeFloatSum(state, other);
  else if (family == Family.EXTREME) mergeExtreme(state, other, size);
  else if (family < Family.FIRST) mergeMoments(family, state, other);
  else if (family <= Family.LAST) offerValue(family, state, other, size, load<u8>(other + size));
  else {
    const texts = changetype<TextStore>(store);
    return offerText(family, state, textOf(other), lengthOf(other), load<u8>(other, 16), texts);
  }
  return true;
}

/**
 * Merges each of `others`, which are `stride` apart too, into its group's state. It works from
 * `first`, and gives `count` or the place at which the store ran out of room.
 */
// @kernel
export function mergeStates(
  family: i32,
  size: usize,
  states: usize,
  stride: usize,
  groups: usize,
  others: usize,
  store: usize,
  first: i32,
  count: i32,
): i32 {
  for (let i = first; i < count; i++) {
    const state = stateOf(states, stride, groups, i);
    if (!merge(family, size, state, others + <usize> i * stride, store)) return i;
  }
  return count;
}
