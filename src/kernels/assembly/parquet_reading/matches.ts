import { copyLoosely } from "../support/bytes.ts";

/** Appends `length` bytes that start `distance` back, and overwrites up to 16 more. */
// @inline
export function copyMatch(to: usize, distance: usize, length: usize): void {
  const from = to - distance;
  if (distance >= min<usize>(length, 16)) copyLoosely(to, from, length);
  else {
    // The match overlaps itself, so it repeats a pattern. Lane i gets byte i % distance of that.
    const lanes = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    let order = lanes;
    for (let span = distance * 8; span >= distance; span >>= 1) {
      order = i8x16.min_u(order, i8x16.sub(order, i8x16.splat(<i8> span)));
    }
    const pattern = i8x16.swizzle(v128.load(from), order);
    // A whole number of periods, which is more than half a vector.
    const step = <usize> (32 - clz(i8x16.bitmask(i8x16.eq(order, i8x16.splat(0))) >> 1));
    for (let at: usize = 0; at < length; at += step) v128.store(to + at, pattern);
  }
}
