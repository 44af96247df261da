// Turns columns into the members of fixed-size records, and back. `at` is the member's address in
// the first record, and `stride` the distance between records.

import * as Kind from "../../constants/number_kinds.ts";
import { get, getBit, set } from "../support/arrays.ts";
import { copyExactly, copyLoosely, fillExactly } from "../support/bytes.ts";
import {
  isLong,
  lengthOf,
  MAX_SHORT_BYTES,
  textOf,
  writeLong,
  writeShort,
} from "../support/cells.ts";

/** Odd, with their bits well mixed. */
const FACTOR: u64 = 0x9e3779b97f4a7c15;
const OTHER_FACTOR: u64 = 0xd6e8feb86659fd93;

// @inline
function mix(hash: u64, word: u64): u64 {
  return rotl((hash ^ word) * FACTOR, 29);
}

function copyEach<T>(
  source: usize,
  sourceStride: usize,
  count: i32,
  at: usize,
  stride: usize,
): void {
  for (let i = 0; i < count; i++, source += sourceStride, at += stride) {
    store<T>(at, load<T>(source));
  }
}

/** Copies values of `width` bytes, from a column to records or the other way. */
// @kernel
export function copyStrided(
  source: usize,
  sourceStride: usize,
  width: usize,
  count: i32,
  at: usize,
  stride: usize,
): void {
  if (width == 8) copyEach<u64>(source, sourceStride, count, at, stride);
  else if (width == 4) copyEach<u32>(source, sourceStride, count, at, stride);
  else if (width == 16) copyEach<v128>(source, sourceStride, count, at, stride);
  else if (width == 2) copyEach<u16>(source, sourceStride, count, at, stride);
  else if (width == 1) copyEach<u8>(source, sourceStride, count, at, stride);
  else {
    for (let i = 0; i < count; i++, source += sourceStride, at += stride) {
      copyExactly(at, source, width);
    }
  }
}

/** Every NaN gets one pattern, and adding zero turns -0 into 0. */
// @kernel
export function encodeFloats(kind: i32, source: usize, count: i32, at: usize, stride: usize): void {
  for (let i = 0; i < count; i++, at += stride) {
    if (kind == Kind.FLOAT64) {
      const value = get<f64>(source, i);
      store<u64>(at, value == value ? reinterpret<u64>(value + 0) : 0x7ff8000000000000);
    } else {
      const value = get<f32>(source, i);
      store<u32>(at, value == value ? reinterpret<u32>(value + 0) : 0x7fc00000);
    }
  }
}

/** A byte for each bit. */
// @kernel
export function encodeBits(bits: usize, count: i32, at: usize, stride: usize): void {
  for (let i = 0; i < count; i++, at += stride) store<u8>(at, getBit(bits, i));
}

/** For text of 16 bytes or more. The last step overlaps the one before. */
// @inline
function hashLong(text: usize, length: i32): u64 {
  let first = FACTOR, second = OTHER_FACTOR;
  const last = text + <usize> length - 16;
  for (; text < last; text += 16) {
    first = mix(first, load<u64>(text));
    second = mix(second, load<u64>(text, 8));
  }
  return (mix(first, load<u64>(last)) * OTHER_FACTOR ^ mix(second, load<u64>(last, 8))) * FACTOR;
}

/** Writes text cells. With `codes`, the offsets are a dictionary's. Long text stays where it is. */
// @kernel
export function encodeText(
  offsets: usize,
  bytes: usize,
  codes: usize,
  count: i32,
  at: usize,
  stride: usize,
): void {
  for (let i = 0; i < count; i++, at += stride) {
    const bounds = offsets + <usize> (codes != 0 ? get<i32>(codes, i) : i) * 4;
    const text = bytes + load<usize>(bounds), length = load<i32>(bounds, 4) - load<i32>(bounds);
    if (length <= MAX_SHORT_BYTES) writeShort(at, text, length);
    else writeLong(at, text, length, hashLong(text, length));
  }
}

/** In the record of each null, zeroes the member and sets `flag` in the byte at `flags`. */
// @kernel
export function encodeNulls(
  validity: usize,
  count: i32,
  at: usize,
  width: usize,
  flags: usize,
  flag: i32,
  stride: usize,
): void {
  for (let first = 0; first < count; first += 32) {
    for (let nulls = ~get<i32>(validity, first >> 5); nulls != 0; nulls &= nulls - 1) {
      const row = first + ctz(nulls), distance = <usize> row * stride;
      if (row >= count) break;
      if (width == 16) v128.store(at + distance, i64x2.splat(0));
      else if (width == 8) store<u64>(at + distance, 0);
      else if (width == 4) store<u32>(at + distance, 0);
      else fillExactly(at + distance, 0, width);
      store<u8>(flags + distance, <i32> load<u8>(flags + distance) | flag);
    }
  }
}

/** A long text's address is no part of its key. */
// @inline
function mixCell(hash: u64, cell: usize): u64 {
  const head = load<u64>(cell);
  return mix(mix(hash, select(head >> 32, head, isLong(cell))), load<u64>(cell, 8));
}

/** Mixes in the last four bytes of the key, and puts the hash behind them. */
// @inline
function finishHash(hash: u64, last: usize): void {
  store<u32>(last, <u32> (((hash ^ <u64> load<u32>(last)) * OTHER_FACTOR) >> 32), 4);
}

/** Writes each key's hash into its last four bytes. Its first `textBytes` are text cells. */
// @kernel
export function hashRecords(records: usize, size: usize, textBytes: usize, count: i32): void {
  const end = records + <usize> count * size;
  if (size == 16) {
    for (; records < end; records += 16) finishHash(mix(0, load<u64>(records)), records + 8);
  } else if (size == 24 && textBytes == 16) {
    for (; records < end; records += 24) finishHash(mixCell(0, records), records + 16);
  }
  for (; records < end; records += size) {
    let hash: u64 = 0;
    let at: usize = 0;
    for (; at < textBytes; at += 16) hash = mixCell(hash, records + at);
    for (; at < size - 8; at += 8) hash = mix(hash, load<u64>(records + at));
    finishHash(hash, records + at);
  }
}

/** A bit for each record: whether it has any bit of `mask` in the 8 bytes at `at`, or with a `flip` of -1, none. */
// @kernel
export function decodeFlags(
  at: usize,
  stride: usize,
  mask: i64,
  flip: i32,
  count: i32,
  target: usize,
): void {
  for (let first = 0; first < count; first += 32) {
    let bits = 0;
    for (let i = 0, end = min(32, count - first); i < end; i++, at += stride) {
      bits |= <i32> ((load<i64>(at) & mask) != 0) << i;
    }
    set<i32>(target, first >> 5, bits ^ flip);
  }
}

/** Writes the offsets of the cells' text, and gives its total length. */
// @kernel
export function decodeOffsets(at: usize, stride: usize, count: i32, target: usize): f64 {
  let total: i64 = 0;
  store<i32>(target, 0);
  for (let i = 0; i < count; i++, at += stride) {
    total += lengthOf(at);
    set<i32>(target + 4, i, <i32> total);
  }
  return <f64> total;
}

// @kernel
export function decodeText(at: usize, stride: usize, count: i32, target: usize): void {
  for (let i = 0; i < count; i++, at += stride) {
    const length = <usize> lengthOf(at);
    copyLoosely(target, textOf(at), length);
    target += length;
  }
}
