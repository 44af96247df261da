// PLAIN byte arrays: each is its length in four bytes, and then its bytes.

import { set } from "../support/arrays.ts";

/**
 * Appends up to `count` values after the offset that `offsets` points at, and gives how many. It
 * stops at one that would pass `end`, or `room` bytes in all.
 */
// @kernel
export function copyPlainBytes(
  from: usize,
  end: usize,
  count: i32,
  offsets: usize,
  bytes: usize,
  room: usize,
): i32 {
  let used = load<usize>(offsets);
  for (let i = 0; i < count; i++) {
    const length = load<usize>(from);
    from += 4;
    if (from > end || length > min(end - from, room - used)) return i;
    const to = bytes + used;
    v128.store(to, v128.load(from));
    v128.store(to, v128.load(from, 16), 16);
    for (let at: usize = 32; at < length; at += 64) {
      v128.store(to + at, v128.load(from + at));
      v128.store(to + at, v128.load(from + at, 16), 16);
      v128.store(to + at, v128.load(from + at, 32), 32);
      v128.store(to + at, v128.load(from + at, 48), 48);
    }
    from += length;
    used += length;
    set<usize>(offsets + 4, i, used);
  }
  return count;
}

/** Passes over up to `count` values that lie before `end`, gives how many, and stores their end. */
// @kernel
export function skipPlainBytes(from: usize, end: usize, count: i32, next: usize): i32 {
  let i = 0;
  for (; i < count && end - from >= 4 && load<usize>(from) <= end - from - 4; i++) {
    from += 4 + load<usize>(from);
  }
  store<usize>(next, from);
  return i;
}

/** A length at any alignment. */
// @kernel
export function wordAt(address: usize): u32 {
  return load<u32>(address);
}
