/** A bit for each of the 16 places where the bytes differ. */
// @inline
function differences(a: usize, b: usize): i32 {
  return i8x16.bitmask(i8x16.eq(v128.load(a), v128.load(b))) ^ 0xffff;
}

/** How many bytes at the start are the same. It may give more than `length` if all of them are. */
// @inline
export function commonPrefix(a: usize, b: usize, length: i32): i32 {
  let at = 0;
  let differing = differences(a, b);
  while (differing == 0 && at + 16 < length) {
    at += 16;
    differing = differences(a + <usize> at, b + <usize> at);
  }
  return at + ctz(differing | 0x10000);
}

// @inline
export function sameBytes(a: usize, b: usize, length: i32): bool {
  return commonPrefix(a, b, length) >= length;
}

/** Negative, zero or positive, as `a` sorts before, with or after `b`. */
// @inline
export function orderOfBytes(
  a: usize,
  aLength: i32,
  b: usize,
  bLength: i32,
): i32 {
  const shared = min(aLength, bLength);
  const at = commonPrefix(a, b, shared);
  if (at >= shared) return aLength - bLength;
  return <i32> load<u8>(a + <usize> at) - <i32> load<u8>(b + <usize> at);
}
