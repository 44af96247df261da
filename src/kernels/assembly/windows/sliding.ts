import { COUNT, EXTREME, FLOAT_SUM, INTEGER_SUM } from "../../constants/aggregates.ts";
import { merge } from "../aggregates/merge.ts";
import { get } from "../support/arrays.ts";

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
  if (family == COUNT) slide(true, COUNT, 8, rows, 8, starts, ends, count, cursor, target);
  else if (family == FLOAT_SUM) {
    slide(true, FLOAT_SUM, 24, rows, 24, starts, ends, count, cursor, target);
  } else if (family == INTEGER_SUM && size == 24) {
    slide(true, INTEGER_SUM, 24, rows, 24, starts, ends, count, cursor, target);
  } else if (family == EXTREME && size == 8) {
    slide(true, EXTREME, 8, rows, 8, starts, ends, count, cursor, target);
  } else if (family == EXTREME && size == 16) {
    slide(true, EXTREME, 16, rows, 16, starts, ends, count, cursor, target);
  } else slide(false, family, size, rows, stride, starts, ends, count, cursor, target);
}

/** If it `isKnown`, the family and the sizes are constants, and merging is a few instructions. */
// @inline
function slide(
  isKnown: bool,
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
    for (; last < end; last++) add(isKnown, family, size, tail, rows + <usize> last * stride);
    if (start > middle) {
      for (let row = last - 2; row >= start; row--) {
        const suffix = rows + <usize> row * stride;
        add(isKnown, family, size, suffix, suffix + stride);
      }
      middle = last;
      copyState(tail, 0, stride);
    }
    if (start < middle) {
      copyState(target, rows + <usize> start * stride, stride);
      add(isKnown, family, size, target, tail);
    } else copyState(target, tail, stride);
  }
  store<i32>(cursor, middle);
  store<i32>(cursor, last, 4);
}

// @inline
function add(isKnown: bool, family: i32, size: usize, state: usize, other: usize): void {
  if (isKnown) merge(family, size, state, other, 0);
  else mergeAny(family, size, state, other);
}

function mergeAny(family: i32, size: usize, state: usize, other: usize): void {
  merge(family, size, state, other, 0);
}

/** A source of 0 is a state of zeros. */
// @inline
function copyState(target: usize, source: usize, stride: usize): void {
  store<u64>(target, source ? load<u64>(source) : 0);
  if (stride > 8) store<u64>(target, source ? load<u64>(source, 8) : 0, 8);
  if (stride > 16) store<u64>(target, source ? load<u64>(source, 16) : 0, 16);
  for (let at: usize = 24; at < stride; at += 8) {
    store<u64>(target + at, source ? load<u64>(source + at) : 0);
  }
}
