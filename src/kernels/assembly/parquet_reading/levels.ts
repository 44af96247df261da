// Turns repetition and definition levels, a word each, into Arrow's bitmaps and offsets.

import { get, set } from "../support/arrays.ts";

/** How many of the words equal `value`. */
// @kernel
export function countLevels(levels: usize, count: i32, value: i32): i32 {
  let sums = i32x4.splat(0), i = 0;
  for (const wanted = i32x4.splat(value); i + 4 <= count; i += 4) {
    sums = i32x4.sub(sums, i32x4.eq(v128.load(levels + <usize> i * 4), wanted));
  }
  let total = i32x4.extract_lane(sums, 0) + i32x4.extract_lane(sums, 1) +
    i32x4.extract_lane(sums, 2) + i32x4.extract_lane(sums, 3);
  for (; i < count; i++) total += i32(get<i32>(levels, i) == value);
  return total;
}

/** How many entries come before the one that would start a row after `rows` have started. */
// @kernel
export function entriesOfRows(repetitions: usize, count: i32, rows: i32): i32 {
  for (let i = 0; i < count; i++) {
    rows -= i32(get<i32>(repetitions, i) == 0);
    if (rows < 0) return i;
  }
  return count;
}

/** Sets a bit for each word that is at least `least`, and gives how many are. */
// @kernel
export function levelsToBits(levels: usize, count: i32, least: i32, bitmap: usize): i32 {
  const below = i32x4.splat(least - 1);
  let present = 0;
  for (let i = 0; i < count; i += 8, levels += 32) {
    const low = i32x4.gt_s(v128.load(levels), below);
    const high = i32x4.gt_s(v128.load(levels, 16), below);
    const bits = i16x8.bitmask(i16x8.narrow_i32x4_s(low, high)) & ((1 << min(count - i, 8)) - 1);
    set<u8>(bitmap, i >> 3, <u8> bits);
    present += popcnt(bits);
  }
  return present;
}

/**
 * Keeps the definition levels of the entries that start an item of a list: those that repeat at
 * `repetition` or above it, and are defined at least to `defined`. Gives how many there are.
 */
// @kernel
export function levelsOfItems(
  repetitions: usize,
  definitions: usize,
  count: i32,
  repetition: i32,
  defined: i32,
  target: usize,
): i32 {
  let items = 0;
  for (let i = 0; i < count; i++) {
    const level = get<i32>(definitions, i);
    set<i32>(target, items, level);
    items += i32(get<i32>(repetitions, i) <= repetition) & i32(level >= defined);
  }
  return items;
}

/**
 * The offsets of the lists that are the items of `levelsOfItems` with the same first arguments. They
 * have an item of their own where the definition level is above `emptyLevel`.
 */
// @kernel
export function levelsToOffsets(
  repetitions: usize,
  definitions: usize,
  count: i32,
  repetition: i32,
  defined: i32,
  emptyLevel: i32,
  offsets: usize,
): void {
  let lists = 0, items = 0;
  for (let i = 0; i < count; i++) {
    const repeats = get<i32>(repetitions, i), level = get<i32>(definitions, i);
    set<i32>(offsets, lists, items);
    lists += i32(repeats <= repetition) & i32(level >= defined);
    items += i32(repeats <= repetition + 1) & i32(level > emptyLevel);
  }
  set<i32>(offsets, lists, items);
}
