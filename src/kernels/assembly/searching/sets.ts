// Sets of constants, for `isIn`. Hash tables have `2 ** bits` slots, probed one after another.

import { get, getBit, set, setBit } from "../support/arrays.ts";
import { sameBytes } from "../support/text.ts";

const GOLDEN: u64 = 0x9e3779b97f4a7c15;

/** Writes the least and the greatest of some Int64s. */
// @kernel
export function boundIntegers(values: usize, count: i32, target: usize): void {
  let least = i64.MAX_VALUE, most = i64.MIN_VALUE;
  for (let row = 0; row < count; row++) {
    least = min(least, get<i64>(values, row));
    most = max(most, get<i64>(values, row));
  }
  store<i64>(target, least);
  store<i64>(target, most, 8);
}

/** Sets a bit for each value, counted from `least`. */
// @kernel
export function fillBitSet(values: usize, count: i32, least: i64, bitSet: usize): void {
  for (let row = 0; row < count; row++) setBit(bitSet, <i32> (get<i64>(values, row) - least));
}

/** The set has `size` bits and then a clear one, which stands for all values outside. */
// @kernel
export function probeBitSet(
  values: usize,
  count: i32,
  least: i64,
  bitSet: usize,
  size: i32,
  target: usize,
): void {
  for (let first = 0; first < count; first += 32) {
    let word = 0;
    for (let row = first, last = min(first + 32, count); row < last; row++) {
      const place = min(<u64> (get<i64>(values, row) - least), <u64> size);
      word |= getBit(bitSet, <i32> place) << row;
    }
    set<i32>(target, first >> 5, word);
  }
}

// @inline
function mix(hash: u64, word: u64): u64 {
  hash = (hash ^ word) * GOLDEN;
  return hash ^ (hash >> 32);
}

// @inline
function hashOfBytes(at: usize, size: i32): u64 {
  let hash = <u64> size;
  for (; size >= 8; size -= 8, at += 8) hash = mix(hash, load<u64>(at));
  return mix(hash, load<u64>(at) & ((<u64> 1 << <u64> (size * 8)) - 1)) * GOLDEN;
}

/** The slot that has the key or is free. A slot holds the high half of a hash, and a row plus 1. */
// @inline
function slotOf(
  at: usize,
  size: i32,
  hash: u32,
  slots: usize,
  bits: i32,
  offsets: usize,
  bytes: usize,
): usize {
  let place = <i32> (hash >> <u32> (32 - bits));
  while (true) {
    const slot = slots + <usize> place * 8, next = load<i32>(slot, 4);
    if (next == 0) return slot;
    if (load<u32>(slot) == hash) {
      const start = get<i32>(offsets, next - 1), isAsLong = get<i32>(offsets, next) - start == size;
      if (isAsLong && sameBytes(at, bytes + <usize> start, size)) return slot;
    }
    place = (place + 1) & ((1 << bits) - 1);
  }
}

/** The slots must be zero at first, and outnumber the keys. */
// @kernel
export function fillKeySet(
  offsets: usize,
  bytes: usize,
  count: i32,
  slots: usize,
  bits: i32,
): void {
  for (let row = 0; row < count; row++) {
    const start = get<i32>(offsets, row), size = get<i32>(offsets + 4, row) - start;
    const at = bytes + <usize> start, hash = <u32> (hashOfBytes(at, size) >> 32);
    const slot = slotOf(at, size, hash, slots, bits, offsets, bytes);
    store<u32>(slot, hash);
    store<i32>(slot, row + 1, 4);
  }
}

// @kernel
export function probeKeySet(
  offsets: usize,
  bytes: usize,
  count: i32,
  slots: usize,
  bits: i32,
  heldOffsets: usize,
  heldBytes: usize,
  target: usize,
): void {
  for (let first = 0; first < count; first += 32) {
    let word = 0;
    for (let row = first, last = min(first + 32, count); row < last; row++) {
      const start = get<i32>(offsets, row), size = get<i32>(offsets + 4, row) - start;
      const at = bytes + <usize> start, hash = <u32> (hashOfBytes(at, size) >> 32);
      const slot = slotOf(at, size, hash, slots, bits, heldOffsets, heldBytes);
      word |= <i32> (load<i32>(slot, 4) != 0) << row;
    }
    set<i32>(target, first >> 5, word);
  }
}
