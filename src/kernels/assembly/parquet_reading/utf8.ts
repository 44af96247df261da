// Checks UTF-8 sixteen bytes at a time, by the method of Keiser and Lemire (arXiv 2010.03090).
//
// Most faults show in two neighbouring bytes. Each kind has a bit, and three tables say which kinds
// the first byte's halves and the second byte's high half allow. A fault is a bit that all three have.
//
//   1  a lead byte, then no continuation    16  a surrogate: ED, then A0 or more
//   2  ASCII, then a continuation           32  an overlong form: C0 or C1
//   4  an overlong form: E0, then below A0  64  F0 or above F4, then below 90
//   8  past U+10FFFF: F4 or more, then 90+  128 two continuations, right only in a longer character

import { get } from "../support/arrays.ts";

const ASCII = 0;
const NOT_ASCII = 1;
const FAULTY = 2;

function classify(at: usize, end: usize): i32 {
  // V8 builds a constant vector anew at each use, but keeps one that it cannot foresee in a register.
  const zero = i8x16.splat(<i8> (at > end));
  const firstHigh = v128.or(zero, i64x2(0x0202020202020202, 0x4915012180808080));
  const firstLow = v128.or(zero, i64x2(0xcbcbcb8b8383a3e7, 0xcbcbdbcbcbcbcbcb));
  const secondHigh = v128.or(zero, i64x2(0x0101010101010101, 0x01010101babaaee6));
  const half = v128.or(zero, i8x16.splat(15)), top = v128.or(zero, i8x16.splat(-128));
  const third = v128.or(zero, i8x16.splat(0x60)), fourth = v128.or(zero, i8x16.splat(0x70));
  let previous = zero, faults = zero, result = ASCII;
  // At least one zero follows the text, which shows a character that was cut short.
  while (at <= end) {
    const front = v128.or(v128.or(previous, v128.load(at)), v128.load(at, 16));
    if (i8x16.bitmask(v128.or(front, v128.or(v128.load(at, 32), v128.load(at, 48)))) == 0) {
      at += 64;
      continue;
    }
    result = NOT_ASCII;
    for (const stop = min(at + 256, end + 1); at < stop; at += 16) {
      let bytes = v128.load(at);
      if (end - at < 16) {
        const lanes = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
        bytes = v128.and(bytes, i8x16.lt_s(lanes, i8x16.splat(<i8> (end - at))));
      }
      const first = backOne(previous, bytes);
      const kinds = v128.and(
        v128.and(
          i8x16.swizzle(firstHigh, v128.and(i16x8.shr_u(first, 4), half)),
          i8x16.swizzle(firstLow, v128.and(first, half)),
        ),
        i8x16.swizzle(secondHigh, v128.and(i16x8.shr_u(bytes, 4), half)),
      );
      // The top bit says whether this is the third or the fourth byte of a character.
      const isLate = v128.or(
        i8x16.sub_sat_u(backTwo(previous, bytes), third),
        i8x16.sub_sat_u(backThree(previous, bytes), fourth),
      );
      faults = v128.or(faults, v128.xor(kinds, v128.and(isLate, top)));
      previous = bytes;
    }
  }
  return v128.any_true(faults) ? FAULTY : result;
}

// @inline
function backOne(a: v128, b: v128): v128 {
  return i8x16.shuffle(a, b, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30);
}

// @inline
function backTwo(a: v128, b: v128): v128 {
  return i8x16.shuffle(a, b, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29);
}

// @inline
function backThree(a: v128, b: v128): v128 {
  return i8x16.shuffle(a, b, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28);
}

/** Whether each value is well-formed UTF-8. The offsets start at zero. */
// @kernel
export function areTexts(bytes: usize, offsets: usize, count: i32): bool {
  const size = get<i32>(offsets, count);
  const found = size == 0 ? ASCII : classify(bytes, bytes + <usize> size);
  if (found != NOT_ASCII) return found == ASCII;
  // No value may start inside a character. As signed numbers, the bytes there are the lowest.
  while (get<i32>(offsets, count - 1) == size) count--;
  let least = 0;
  for (let i = 0; i < count; i++) least = min(least, <i32> get<i8>(bytes, get<i32>(offsets, i)));
  return least >= -64;
}
