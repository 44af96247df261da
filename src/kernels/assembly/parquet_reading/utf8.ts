import { get } from "../support/arrays.ts";

// @inline
function bytesOf(value: u8): v128 {
  return i8x16.splat(<i8> value);
}

/** A top bit for each of 16 bytes that is wrong, given those that come one, two and three places before. */
// @inline
function faultsOf(bytes: v128, back1: v128, back2: v128, back3: v128): v128 {
  // The top bit says whether a character that began that far back is still unfinished.
  const unfinished = v128.or(
    i8x16.sub_sat_u(back1, bytesOf(0x40)),
    v128.or(i8x16.sub_sat_u(back2, bytesOf(0x60)), i8x16.sub_sat_u(back3, bytesOf(0x70))),
  );
  const misplaced = v128.xor(unfinished, i8x16.lt_s(bytes, bytesOf(0xc0)));
  const neverUsed = v128.or(
    i8x16.sub_sat_u(bytes, bytesOf(0x75)),
    i8x16.eq(v128.and(bytes, bytesOf(0xfe)), bytesOf(0xc0)),
  );
  // Overlong forms, surrogates and what lies past U+10FFFF show in a character's second byte.
  const three = v128.bitselect(bytesOf(0xe0), bytesOf(0xed), i8x16.lt_s(bytes, bytesOf(0xa0)));
  const four = v128.bitselect(bytesOf(0xf0), bytesOf(0xf4), i8x16.lt_s(bytes, bytesOf(0x90)));
  const outOfRange = v128.or(i8x16.eq(back1, three), i8x16.eq(back1, four));
  return v128.or(v128.or(misplaced, neverUsed), outOfRange);
}

/** The faults of `bytes`, which follow `previous`. */
// @inline
function faultsAfter(previous: v128, bytes: v128): v128 {
  return faultsOf(
    bytes,
    i8x16.shuffle(previous, bytes, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30),
    i8x16.shuffle(previous, bytes, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29),
    i8x16.shuffle(previous, bytes, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28),
  );
}

/** Whether each value is well-formed UTF-8. The offsets start at zero. */
// @kernel
export function areTexts(bytes: usize, offsets: usize, count: i32): bool {
  const size = get<i32>(offsets, count), end = bytes + <usize> size;
  let previous = bytesOf(0), faults = previous, isAscii = true, at = bytes;
  for (; at + 64 <= end; at += 64) {
    const a = v128.load(at), b = v128.load(at, 16), c = v128.load(at, 32), d = v128.load(at, 48);
    if (i8x16.bitmask(v128.or(v128.or(previous, a), v128.or(b, v128.or(c, d)))) != 0) {
      isAscii = false;
      faults = v128.or(v128.or(faults, faultsAfter(previous, a)), faultsAfter(a, b));
      faults = v128.or(v128.or(faults, faultsAfter(b, c)), faultsAfter(c, d));
    }
    previous = d;
  }
  // At least one zero follows the text here, which shows a character that was cut short.
  for (
    const lanes = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    at <= end;
    at += 16
  ) {
    const last = v128.and(v128.load(at), i8x16.lt_s(lanes, bytesOf(<u8> (end - at))));
    if (i8x16.bitmask(last) != 0) isAscii = false;
    faults = v128.or(faults, faultsAfter(previous, last));
    previous = last;
  }
  if (i8x16.bitmask(faults) != 0) return false;
  if (isAscii) return true;
  // No value may start inside a character. As signed numbers, the bytes there are the lowest.
  while (get<i32>(offsets, count - 1) == size) count--;
  let least = 0;
  for (let i = 0; i < count; i++) least = min(least, <i32> get<i8>(bytes, get<i32>(offsets, i)));
  return least >= -64;
}
