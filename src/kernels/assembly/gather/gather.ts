// Copies the rows that a selection vector lists. A row of -1 stands for a null, and reads row 0.

import { get, getBit, set } from "../support/arrays.ts";
import { copyLoosely } from "../support/bytes.ts";

// @inline
function rowAt(rows: usize, i: i32): i32 {
  const row = get<i32>(rows, i);
  return row & ~(row >> 31);
}

function gatherAs<T>(source: usize, rows: usize, count: i32, target: usize): void {
  let i = 0;
  for (; i + 4 <= count; i += 4) {
    const four = i32x4.max_s(v128.load(rows + <usize> i * 4), i32x4.splat(0));
    const at = target + <usize> i * sizeof<T>();
    store<T>(at, get<T>(source, i32x4.extract_lane(four, 0)));
    store<T>(at, get<T>(source, i32x4.extract_lane(four, 1)), sizeof<T>());
    store<T>(at, get<T>(source, i32x4.extract_lane(four, 2)), 2 * sizeof<T>());
    store<T>(at, get<T>(source, i32x4.extract_lane(four, 3)), 3 * sizeof<T>());
  }
  for (; i < count; i++) set<T>(target, i, get<T>(source, rowAt(rows, i)));
}

/** Values of `width` bytes each. */
// @kernel
export function gatherFixed(
  source: usize,
  width: usize,
  rows: usize,
  count: i32,
  target: usize,
): void {
  if (width == 8) gatherAs<u64>(source, rows, count, target);
  else if (width == 4) gatherAs<u32>(source, rows, count, target);
  else if (width == 16) gatherAs<v128>(source, rows, count, target);
  else if (width == 2) gatherAs<u16>(source, rows, count, target);
  else if (width == 1) gatherAs<u8>(source, rows, count, target);
  else {
    for (let i = 0; i < count; i++) {
      copyLoosely(target + <usize> i * width, source + <usize> rowAt(rows, i) * width, width);
    }
  }
}

/** The byte of a bitmap for each of eight rows that are not negative, in 16-bit lanes. */
// @inline
function bytesOfRows(bitmap: usize, low: v128, high: v128): v128 {
  const a = i32x4.shr_u(low, 3), b = i32x4.shr_u(high, 3);
  let bytes = v128.load32_zero(bitmap + <usize> i32x4.extract_lane(a, 0));
  bytes = v128.load8_lane(bitmap + <usize> i32x4.extract_lane(a, 1), bytes, 2);
  bytes = v128.load8_lane(bitmap + <usize> i32x4.extract_lane(a, 2), bytes, 4);
  bytes = v128.load8_lane(bitmap + <usize> i32x4.extract_lane(a, 3), bytes, 6);
  bytes = v128.load8_lane(bitmap + <usize> i32x4.extract_lane(b, 0), bytes, 8);
  bytes = v128.load8_lane(bitmap + <usize> i32x4.extract_lane(b, 1), bytes, 10);
  bytes = v128.load8_lane(bitmap + <usize> i32x4.extract_lane(b, 2), bytes, 12);
  return v128.load8_lane(bitmap + <usize> i32x4.extract_lane(b, 3), bytes, 14);
}

/** A row of -1 gives a clear bit. A source of 0 has every bit set. */
// @kernel
export function gatherBits(source: usize, rows: usize, count: i32, target: usize): void {
  let i = 0;
  if (source != 0) i = gatherFirstBits(source, rows, count, target);
  // These depend on an argument, since V8 would build a constant vector anew at each use.
  const zero = i32x4.splat(count >> 31), sevens = v128.or(zero, i32x4.splat(7));
  const powers = v128.or(zero, i64x2(0x8040201008040201, 0));
  for (; i + 8 <= count; i += 8) {
    const low = v128.load(rows + <usize> i * 4), high = v128.load(rows + <usize> i * 4, 16);
    let missing = i16x8.narrow_i32x4_s(low, high);
    if (source != 0) {
      const bytes = bytesOfRows(source, i32x4.max_s(low, zero), i32x4.max_s(high, zero));
      const places = i16x8.narrow_i32x4_s(v128.and(low, sevens), v128.and(high, sevens));
      const bits = i16x8.shl(v128.and(bytes, i8x16.swizzle(powers, places)), 8);
      missing = v128.or(missing, i16x8.eq(bits, zero));
    }
    set<u8>(target, i >> 3, <u8> ~i16x8.bitmask(missing));
  }
  let last = 0;
  for (; i < count; i++) {
    const isPresent = ~get<i32>(rows, i) >>> 31;
    last |= (source == 0 ? isPresent : isPresent & getBit(source, rowAt(rows, i))) << (i & 7);
  }
  set<u32>(target + <usize> (count >> 3), 0, last);
}

/** Goes on while the rows are among the first 128, as a small dictionary's are. Gives how many. */
function gatherFirstBits(source: usize, rows: usize, count: i32, target: usize): i32 {
  const zero = i32x4.splat(count >> 31), sevens = v128.or(zero, i8x16.splat(7));
  const powers = v128.or(zero, i64x2(0x8040201008040201, 0)), bitmap = v128.load(source);
  const tooHigh = v128.or(zero, i32x4.splat(-128));
  let i = 0;
  for (; i + 16 <= count; i += 16, rows += 64) {
    const a = v128.load(rows), b = v128.load(rows, 16);
    const c = v128.load(rows, 32), d = v128.load(rows, 48);
    if (v128.any_true(v128.and(v128.or(v128.or(a, b), v128.or(c, d)), tooHigh))) break;
    const small = i8x16.narrow_i16x8_s(i16x8.narrow_i32x4_s(a, b), i16x8.narrow_i32x4_s(c, d));
    const bytes = i8x16.swizzle(bitmap, i16x8.shr_u(v128.andnot(small, sevens), 3));
    const bits = i8x16.swizzle(powers, v128.and(small, sevens));
    set<u16>(target, i >> 4, <u16> i8x16.bitmask(i8x16.eq(v128.and(bytes, bits), bits)));
  }
  return i;
}

/** Writes the new offsets, notes in `starts` where each value was, and gives the total length. */
// @kernel
export function gatherOffsets(
  offsets: usize,
  rows: usize,
  count: i32,
  starts: usize,
  target: usize,
): f64 {
  let total: i64 = 0;
  store<i32>(target, 0);
  for (let i = 0; i < count; i++) {
    const isPresent = ~(get<i32>(rows, i) >> 31);
    const at = offsets + <usize> rowAt(rows, i) * 4;
    const start = load<i32>(at);
    total += <i64> ((load<i32>(at, 4) - start) & isPresent);
    set<i32>(starts, i, start);
    set<i32>(target + 4, i, <i32> total);
  }
  return <f64> total;
}

/** The bytes of text, given what `gatherOffsets` wrote. */
// @kernel
export function gatherBytes(
  source: usize,
  starts: usize,
  offsets: usize,
  count: i32,
  target: usize,
): void {
  let at = 0;
  for (let i = 0; i < count; i++) {
    const end = get<i32>(offsets + 4, i);
    copyLoosely(target + <usize> at, source + <usize> get<i32>(starts, i), <usize> (end - at));
    at = end;
  }
}

// @kernel
export function longestText(offsets: usize, count: i32): i32 {
  let longest = 0;
  for (let i = 0; i < count; i++) {
    longest = max(longest, get<i32>(offsets + 4, i) - get<i32>(offsets, i));
  }
  return longest;
}

/** Writes offsets and bytes in one pass, if no value has more than 32 bytes. */
// @kernel
export function gatherShortTexts(
  source: usize,
  offsets: usize,
  rows: usize,
  count: i32,
  longest: i32,
  target: usize,
  targetOffsets: usize,
): void {
  let used = 0;
  store<i32>(targetOffsets, 0);
  for (let i = 0; i < count; i++) {
    const isPresent = ~(get<i32>(rows, i) >> 31), at = offsets + <usize> rowAt(rows, i) * 4;
    const start = load<i32>(at), from = source + <usize> start, to = target + <usize> used;
    used += (load<i32>(at, 4) - start) & isPresent;
    v128.store(to, v128.load(from));
    if (longest > 16) v128.store(to, v128.load(from, 16), 16);
    set<i32>(targetOffsets + 4, i, used);
  }
}

/** Moves each of `count` offsets by `shift`. The target may be the source. */
// @kernel
export function shiftOffsets(source: usize, count: i32, shift: i32, target: usize): void {
  let i = 0;
  for (const shifts = i32x4.splat(shift); i + 4 <= count; i += 4) {
    v128.store(target + <usize> i * 4, i32x4.add(v128.load(source + <usize> i * 4), shifts));
  }
  for (; i < count; i++) set<i32>(target, i, get<i32>(source, i) + shift);
}
