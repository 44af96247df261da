// `size` is a state's size in bytes, or for one that holds a value, that value's.

import * as Family from "../../constants/aggregates.ts";
import { lengthOf, textOf, type TextStore } from "../support/cells.ts";
import { isBetter, mergeExtreme } from "./extremes.ts";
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
  else if (family < Family.KEYED) return mergeHeld(family, size, state, other, store);
  else {
    const keySize = size >> Family.KEY_SIZE_SHIFT,
      valueSize = size - (keySize << Family.KEY_SIZE_SHIFT);
    const key = (valueSize + 8) & ~7;
    if (!isBetter(other + key, state + key, keySize)) return true;
    if (!mergeHeld(family - Family.KEYED, valueSize, state, other, store)) return false;
    mergeExtreme(state + key, other + key, keySize);
  }
  return true;
}

function mergeHeld(family: i32, size: usize, state: usize, other: usize, store: usize): bool {
  const status = <i32> load<u8>(other + size), texts = changetype<TextStore>(store);
  if (family > Family.LAST) {
    return offerText(family, state, textOf(other), lengthOf(other), status, texts);
  }
  offerValue(family, state, other, size, status);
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
