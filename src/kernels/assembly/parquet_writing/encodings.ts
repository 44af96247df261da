// Each kernel here gives the end of what it has written.

import { get } from "../support/arrays.ts";
import { copyLoosely, fillExactly } from "../support/bytes.ts";
import { putVarint } from "./varints.ts";

// @kernel
export function putRepeats(to: usize, value: i32, count: i32, width: i32): usize {
  to = putVarint(to, count << 1);
  store<i32>(to, value);
  return to + <usize> ((width + 7) >> 3);
}

// @inline
function startsSixteenEqual(at: usize): bool {
  const first = v128.load32_splat(at);
  if (v128.any_true(v128.xor(first, v128.load(at)))) return false;
  const middle = v128.or(v128.xor(first, v128.load(at, 16)), v128.xor(first, v128.load(at, 32)));
  return !v128.any_true(v128.or(middle, v128.xor(first, v128.load(at, 48))));
}

/** Writes words as repeated and bit-packed runs. It zeroes the eight words after them. */
// @kernel
export function putRuns(to: usize, from: usize, count: i32, width: i32): usize {
  const end = from + <usize> count * 4;
  fillExactly(end, 0, 32);
  while (from < end) {
    const value = load<i32>(from);
    let next = from + 4;
    while (next < end && load<i32>(next) == value) next += 4;
    if (next - from >= 64 || next == end) {
      to = putRepeats(to, value, <i32> ((next - from) >> 2), width);
      from = next;
      continue;
    }
    next = from + 32;
    while (next < end && (next + 64 > end || !startsSixteenEqual(next))) next += 32;
    to = putVarint(to, <u32> ((next - from) >> 4) | 1);
    for (let bits: u64 = 0, held = 0; from < next; from += 4) {
      bits |= <u64> load<u32>(from) << <u64> held;
      held += width;
      store<u64>(to, bits);
      to += <usize> (held >> 3);
      bits >>= <u64> (held & -8);
      held &= 7;
    }
  }
  return to;
}

// @kernel
export function putPlainBytes(to: usize, bytes: usize, offsets: usize, count: i32): usize {
  for (let i = 0; i < count; i++) {
    const start = get<usize>(offsets, i), length = get<usize>(offsets + 4, i) - start;
    store<usize>(to, length);
    copyLoosely(to + 4, bytes + start, length);
    to += 4 + length;
  }
  return to;
}
