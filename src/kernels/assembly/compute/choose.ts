// Puts the two branches of a conditional together. Operands are as in compare.ts.

import { get, getBit, set } from "../support/arrays.ts";

/** Repeats a value of 1, 2, 4, 8 or 16 bytes over 64, which makes it an operand. */
// @kernel
export function repeatValue(source: usize, width: usize, target: usize): void {
  const places = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  const value = i8x16.swizzle(v128.load(source), v128.and(places, i8x16.splat(<i8> (width - 1))));
  for (let i = 0; i < 4; i++) set<v128>(target, i, value);
}

/** Takes `a` where the mask is set, and `b` elsewhere. Values have 1, 2, 4, 8 or 16 bytes. */
// @kernel
export function blendValues(
  mask: usize,
  width: usize,
  a: usize,
  aStep: usize,
  b: usize,
  bStep: usize,
  count: i32,
  target: usize,
): void {
  // Each byte of a vector tests the bit of the row that it belongs to.
  const places = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  const rows = i8x16.shr_u(places, <i32> ctz(width));
  const bits = i8x16.swizzle(
    i8x16(1, 2, 4, 8, 16, 32, 64, -128, 1, 2, 4, 8, 16, 32, 64, -128),
    rows,
  );
  const bytes = i8x16.shr_u(rows, 3);
  for (let row = 0, perVector = 16 / <i32> width; row < count; row += perVector, target += 16) {
    const word = <i32> load<u16>(mask + (<usize> row >> 3)) >> (row & 7);
    const chosen = i8x16.eq(v128.and(i8x16.swizzle(i32x4.splat(word), bytes), bits), bits);
    v128.store(target, v128.bitselect(v128.load(a), v128.load(b), chosen));
    a += aStep * 16;
    b += bStep * 16;
  }
}

/** Takes the next of `a` where the mask is set, and elsewhere the next of `b`, plus `shift`. */
// @kernel
export function interleaveCodes(
  mask: usize,
  a: usize,
  b: usize,
  shift: i32,
  count: i32,
  target: usize,
): void {
  for (let row = 0, taken = 0; row < count; row++) {
    const isSet = getBit(mask, row);
    set<i32>(target, row, select(get<i32>(a, taken), get<i32>(b, row - taken) + shift, isSet != 0));
    taken += isSet;
  }
}
