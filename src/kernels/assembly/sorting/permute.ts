import { get } from "../support/arrays.ts";
import { copyLoosely } from "../support/bytes.ts";

/**
 * All of a text column's rows in another order. Unlike a gather, it knows the size beforehand, and so
 * needs only one pass.
 */
// @kernel
export function permuteText(
  offsets: usize,
  bytes: usize,
  rows: usize,
  count: i32,
  newOffsets: usize,
  newBytes: usize,
): void {
  store<i32>(newOffsets, 0);
  let size: usize = 0, i = 0;
  for (; i + 4 <= count; i += 4) {
    // A row's two offsets are one load. Four rows' cache misses overlap.
    const a = boundsAt(offsets, rows, i), b = boundsAt(offsets, rows, i + 1);
    const c = boundsAt(offsets, rows, i + 2), d = boundsAt(offsets, rows, i + 3);
    const at = newOffsets + <usize> i * 4;
    store<usize>(at, size = append(bytes, a, newBytes, size), 4);
    store<usize>(at, size = append(bytes, b, newBytes, size), 8);
    store<usize>(at, size = append(bytes, c, newBytes, size), 12);
    store<usize>(at, size = append(bytes, d, newBytes, size), 16);
  }
  for (; i < count; i++) {
    size = append(bytes, boundsAt(offsets, rows, i), newBytes, size);
    store<usize>(newOffsets + <usize> i * 4, size, 4);
  }
}

// @inline
function boundsAt(offsets: usize, rows: usize, i: i32): u64 {
  return load<u64>(offsets + <usize> get<i32>(rows, i) * 4);
}

// @inline
function append(bytes: usize, bounds: u64, target: usize, size: usize): usize {
  const source = bytes + <usize> bounds, length = <usize> (bounds >> 32) - <usize> bounds;
  v128.store(target + size, v128.load(source));
  if (length > 16) copyLoosely(target + size + 16, source + 16, length - 16);
  return size + length;
}
