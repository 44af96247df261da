// From Parquet's physical types to Arrow's layouts.

import { get, isValid, set } from "../support/arrays.ts";

const JULIAN_DAY_OF_1970: i64 = 2440588;
const NANOSECONDS_PER_DAY: i64 = 86400000000000;

/** Makes 128-bit integers of ones of 4 or 8 bytes. */
// @kernel
export function widenToDecimals(from: usize, width: i32, count: i32, to: usize): void {
  for (const end = to + <usize> count * 16; to < end; from += <usize> width * 2, to += 32) {
    const two = width == 4 ? v128.load32x2_s(from) : v128.load(from);
    const signs = i32x4.shr_s(two, 31);
    v128.store(to, v128.shuffle<i32>(two, signs, 0, 1, 5, 5));
    v128.store(to, v128.shuffle<i32>(two, signs, 2, 3, 7, 7), 16);
  }
}

/**
 * Makes 128-bit integers of big-endian ones, which are `width` bytes each if `offsets` is 0. False
 * if one does not fit.
 */
// @kernel
export function reverseToDecimals(
  bytes: usize,
  offsets: usize,
  width: i32,
  count: i32,
  to: usize,
): bool {
  const places = i8x16(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16);
  for (let i = 0; i < count; i++) {
    let from = bytes + (offsets ? get<usize>(offsets, i) : <usize> i * <usize> width);
    let size = offsets ? get<i32>(offsets + 4, i) - get<i32>(offsets, i) : width;
    for (; size > 16; size--, from++) if (load<i8>(from) != load<i8>(from, 1) >> 7) return false;
    const order = i8x16.sub(i8x16.splat(<i8> size), places);
    const sign = i8x16.splat(size > 0 ? load<i8>(from) >> 7 : 0);
    const extension = v128.and(sign, i8x16.lt_s(order, i8x16.splat(0)));
    set<v128>(to, i, v128.or(i8x16.swizzle(v128.load(from), order), extension));
  }
  return true;
}

/** Keeps the low 1 or 2 bytes of each word. */
// @kernel
export function narrowWords(from: usize, count: i32, width: i32, to: usize): void {
  for (const end = from + <usize> count * 4; from < end; from += 32, to += <usize> width * 8) {
    const halves = v128.shuffle<i16>(
      v128.load(from),
      v128.load(from, 16),
      0,
      2,
      4,
      6,
      8,
      10,
      12,
      14,
    );
    const bytes = v128.and(halves, i16x8.splat(255));
    v128.store(to, width == 2 ? halves : i8x16.narrow_i16x8_u(bytes, bytes));
  }
}

/** Impala's timestamps: the nanoseconds of the day, then the Julian day. False if one wraps. */
// @kernel
export function int96ToTicks(
  from: usize,
  validity: usize,
  count: i32,
  nanosecondsPerTick: i32,
  to: usize,
): bool {
  const perDay = NANOSECONDS_PER_DAY / nanosecondsPerTick;
  let fits = true;
  for (let row = 0; row < count; row++, from += 12) {
    const day = isValid(validity, row) ? <i64> load<i32>(from, 8) - JULIAN_DAY_OF_1970 : 0;
    const time = nanosecondsPerTick == 1 ? load<i64>(from) : load<i64>(from) / nanosecondsPerTick;
    const ticks = day * perDay + time;
    // A sum that wraps is off by at least 2^64, far more than floats round by.
    if (abs(<f64> day * <f64> perDay + <f64> time - <f64> ticks) > 1e18) fits = false;
    set<i64>(to, row, ticks);
  }
  return fits;
}
