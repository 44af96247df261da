// Walking and searching UTF-8. Positions count from `bytes`. Bytes that are no UTF-8, as may lie
// under a null, give arbitrary positions within the range.

import { sameBytes } from "./text.ts";

/** A bit for each of 16 bytes that starts a code point. */
// @inline
export function leadBits(at: usize): i32 {
  return i8x16.bitmask(i8x16.gt_s(v128.load(at), i8x16.splat(-65)));
}

/** How many bytes a code point has, by its first. */
// @inline
export function sizeOfPoint(lead: i32): i32 {
  return min(max(clz(~(lead << 24)), 1), 4);
}

// @inline
export function pointAt(at: usize): i32 {
  const word = load<i32>(at), size = sizeOfPoint(word & 0xff);
  const bits = ((word & (0x7f >> size)) << 18) | ((word & 0x3f00) << 4) | ((word >> 10) & 0xfc0) |
    ((word >> 24) & 0x3f);
  return size == 1 ? word & 0xff : bits >> (24 - 6 * size);
}

export function countPoints(bytes: usize, start: i32, end: i32): i32 {
  let count = 0;
  for (; end - start >= 16; start += 16) count += popcnt(leadBits(bytes + <usize> start));
  return count + popcnt(leadBits(bytes + <usize> start) & ((1 << (end - start)) - 1));
}

/** The position `count` code points after `start`, or `end` if there are fewer. */
// @inline
export function skipForward(bytes: usize, start: i32, end: i32, count: i64): i32 {
  if (count >= <i64> (end - start)) return end;
  for (let left = <i32> max(count, 0); end - start > 0; start += 16) {
    let leads = leadBits(bytes + <usize> start);
    if (popcnt(leads) > left) {
      if (ctz(~leads) > left) return start + min(left, end - start);
      for (; left > 0; left--) leads &= leads - 1;
      return start + min(ctz(leads), end - start);
    }
    left -= popcnt(leads);
  }
  return end;
}

/** The position `count` code points before `end`, or `start` if there are fewer. */
// @inline
export function skipBack(bytes: usize, start: i32, end: i32, count: i64): i32 {
  if (count >= <i64> (end - start)) return start;
  if (count <= 0) return end;
  for (let left = <i32> count; end > start; end -= 16) {
    let leads = leadBits(bytes + <usize> end - 16) << 16;
    if (popcnt(leads) >= left) {
      if (clz(~leads) >= left) return max(end - left, start);
      for (; left > 1; left--) leads ^= 0x80000000 >>> clz(leads);
      return max(end - 1 - clz(leads), start);
    }
    left -= popcnt(leads);
  }
  return start;
}

/** Where the `size` bytes of `part` first occur, or -1. */
// @inline
export function find(bytes: usize, start: i32, end: i32, part: usize, size: i32): i32 {
  if (size == 0) return start;
  const last = <usize> size - 1;
  const firsts = v128.load8_splat(part), lasts = v128.load8_splat(part + last);
  for (; end - start >= size; start += 16) {
    const at = bytes + <usize> start;
    const both = v128.and(i8x16.eq(v128.load(at), firsts), i8x16.eq(v128.load(at + last), lasts));
    for (let hits = i8x16.bitmask(both); hits != 0; hits &= hits - 1) {
      const found = start + ctz(hits);
      if (end - found < size) return -1;
      if (size <= 2 || sameBytes(bytes + <usize> found, part, size)) return found;
    }
  }
  return -1;
}
