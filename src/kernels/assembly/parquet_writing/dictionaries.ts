// These number the distinct values: they store each value's code, and each code's first row. They
// give the number of codes, or -1 past `most`. The table has 2^bits words, which start as zero and
// then hold a code plus one.

import { get, set } from "../support/arrays.ts";
import { sameBytes } from "../support/text.ts";

const GOLDEN_RATIO: u64 = 0x9e3779b97f4a7c15;

/** Values of 4 or 8 bytes. */
// @kernel
export function codeWords(
  values: usize,
  width: usize,
  count: i32,
  codes: usize,
  firstRows: usize,
  most: i32,
  table: usize,
  bits: i32,
): i32 {
  const unused = <u64> (64 - 8 * width);
  let entries = 0;
  for (let row = 0; row < count; row++) {
    const value = load<u64>(values + width * <usize> row) << unused;
    let slot = <i32> ((value ^ value >> 32) * GOLDEN_RATIO >> <u64> (64 - bits));
    let code = get<i32>(table, slot) - 1;
    while (
      code >= 0 && load<u64>(values + width * get<usize>(firstRows, code)) << unused != value
    ) {
      slot = (slot + 1) & ((1 << bits) - 1);
      code = get<i32>(table, slot) - 1;
    }
    if (code < 0) {
      if (entries == most) return -1;
      set<i32>(firstRows, code = entries++, row);
      set<i32>(table, slot, entries);
    }
    set<i32>(codes, row, code);
  }
  return entries;
}

// @inline
function hashOf(from: usize, length: usize): u64 {
  let hash = <u64> length;
  for (let at: usize = 0; at < length; at += 8) {
    const word = load<u64>(from + at) << <u64> (64 - 8 * min<usize>(length - at, 8));
    hash = (hash ^ hash >> 29 ^ word ^ word >> 32) * GOLDEN_RATIO;
  }
  return hash;
}

// @kernel
export function codeBytes(
  bytes: usize,
  offsets: usize,
  count: i32,
  codes: usize,
  firstRows: usize,
  most: i32,
  table: usize,
  bits: i32,
): i32 {
  let entries = 0;
  for (let row = 0; row < count; row++) {
    const start = get<usize>(offsets, row), length = get<usize>(offsets + 4, row) - start;
    let slot = <i32> (hashOf(bytes + start, length) >> <u64> (64 - bits));
    let code = get<i32>(table, slot) - 1;
    while (code >= 0) {
      const first = get<i32>(firstRows, code), other = get<usize>(offsets, first);
      const isAsLong = get<usize>(offsets + 4, first) - other == length;
      if (isAsLong && sameBytes(bytes + start, bytes + other, <i32> length)) break;
      slot = (slot + 1) & ((1 << bits) - 1);
      code = get<i32>(table, slot) - 1;
    }
    if (code < 0) {
      if (entries == most) return -1;
      set<i32>(firstRows, code = entries++, row);
      set<i32>(table, slot, entries);
    }
    set<i32>(codes, row, code);
  }
  return entries;
}
