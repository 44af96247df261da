// `size` is a state's size in bytes, or for `FIRST` and `LAST` that of its value.

import * as Family from "../../constants/aggregates.ts";
import { get } from "../support/arrays.ts";
import { lengthOf, textOf, type TextStore } from "../support/cells.ts";
import { mergeExtreme } from "./extremes.ts";
import { mergeFloatSum } from "./float_sums.ts";
import { offerText, offerValue } from "./held_values.ts";
import { mergeIntegerSum } from "./integer_sums.ts";
import { mergeMoments } from "./moments.ts";
import { addToCount, stateOf } from "./states.ts";

/** Adds `other`, whose rows come later. Gives false if the store has no room. */
// @inline
function merge(family: i32, size: usize, state: usize, other: usize, store: usize): bool {
  if (family == Family.COUNT) addToCount(state, load<i64>(other));
  else if (family == Family.INTEGER_SUM) mergeIntegerSum(state, other, size > 24);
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

function mergeInPlace(family: i32, size: usize, state: usize, other: usize): void {
  merge(family, size, state, other, 0);
}

// @inline
function copyState(target: usize, source: usize, stride: usize): void {
  for (let at: usize = 0; at < stride; at += 8) {
    store<u64>(target + at, source == 0 ? 0 : load<u64>(source + at));
  }
}

/**
 * Writes the state of each of `count` frames, in time that does not depend on their width. Neither
 * bound of the frames ever moves back. `rows` has a state for each row, and is overwritten.
 *
 * A frame is a head and a tail. The tail has one state, which grows. The head has a state for each
 * of its suffixes, so it can shrink without subtracting, which floats and `max` could not do. When
 * the head is used up, the tail becomes the head.
 *
 * `cursor` starts as zeros, and lasts from call to call: where the tail starts and ends, and its state.
 */
// @kernel
export function slideStates(
  family: i32,
  size: usize,
  rows: usize,
  stride: usize,
  starts: usize,
  ends: usize,
  count: i32,
  cursor: usize,
  target: usize,
): void {
  let middle = load<i32>(cursor), last = load<i32>(cursor, 4);
  const tail = cursor + 8;
  for (let at = 0; at < count; at++, target += stride) {
    const start = get<i32>(starts, at), end = get<i32>(ends, at);
    if (start >= last) {
      middle = last = start;
      copyState(tail, 0, stride);
    }
    for (; last < end; last++) mergeInPlace(family, size, tail, rows + <usize> last * stride);
    if (start > middle) {
      for (let row = last - 2; row >= start; row--) {
        const suffix = rows + <usize> row * stride;
        mergeInPlace(family, size, suffix, suffix + stride);
      }
      middle = last;
      copyState(tail, 0, stride);
    }
    copyState(target, start < middle ? rows + <usize> start * stride : tail, stride);
    if (start < middle) mergeInPlace(family, size, target, tail);
  }
  store<i32>(cursor, middle);
  store<i32>(cursor, last, 4);
}
