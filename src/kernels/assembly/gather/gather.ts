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

/** A row of -1 gives a clear bit. A source of 0 has every bit set. */
// @kernel
export function gatherBits(source: usize, rows: usize, count: i32, target: usize): void {
  for (let first = 0; first < count; first += 32) {
    let word = 0;
    for (let i = 0, end = min(32, count - first); i < end; i++) {
      const isPresent = ~get<i32>(rows, first + i) >>> 31;
      word |= (source == 0 ? isPresent : isPresent & getBit(source, rowAt(rows, first + i))) << i;
    }
    set<i32>(target, first >> 5, word);
  }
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

/** Moves each of `count` offsets by `shift`. The target may be the source. */
// @kernel
export function shiftOffsets(source: usize, count: i32, shift: i32, target: usize): void {
  let i = 0;
  for (const shifts = i32x4.splat(shift); i + 4 <= count; i += 4) {
    v128.store(target + <usize> i * 4, i32x4.add(v128.load(source + <usize> i * 4), shifts));
  }
  for (; i < count; i++) set<i32>(target, i, get<i32>(source, i) + shift);
}
