// Finds keys by their place in an array, with no hashing: see `DirectCache`.

import * as Kind from "../../constants/number_kinds.ts";
import { get, isValid, set } from "../support/arrays.ts";
import { lanesOf } from "./ids.ts";

function rangeAs<T>(values: usize, validity: usize, count: i32, target: usize): void {
  let least = i64.MAX_VALUE, most = i64.MIN_VALUE;
  let row = 0;
  if (sizeof<T>() <= 4) {
    const lanes = <i32> (16 / sizeof<T>());
    if (validity == 0 && count >= lanes) {
      let low = v128.load(values), high = low;
      for (; row + lanes <= count; row += lanes) {
        const next = v128.load(values + <usize> row * sizeof<T>());
        low = v128.min<T>(low, next);
        high = v128.max<T>(high, next);
      }
      v128.store(target, low);
      v128.store(target, high, 16);
      for (let i = 0; i < lanes; i++) {
        least = min(least, <i64> get<T>(target, i));
        most = max(most, <i64> get<T>(target + 16, i));
      }
    }
  }
  for (; row < count; row++) {
    const value = <i64> get<T>(values, row), isPresent = isValid(validity, row);
    least = min(least, select(value, i64.MAX_VALUE, isPresent));
    most = max(most, select(value, i64.MIN_VALUE, isPresent));
  }
  store<i64>(target, least);
  store<i64>(target, most, 8);
}

/** Writes the least and the greatest value, as 64 bits each. Unsigned 64 bits count as signed. */
// @kernel
export function integerRange(
  kind: i32,
  values: usize,
  validity: usize,
  count: i32,
  target: usize,
): void {
  if (kind == Kind.INT8) rangeAs<i8>(values, validity, count, target);
  else if (kind == Kind.INT16) rangeAs<i16>(values, validity, count, target);
  else if (kind == Kind.INT32) rangeAs<i32>(values, validity, count, target);
  else if (kind == Kind.UINT8) rangeAs<u8>(values, validity, count, target);
  else if (kind == Kind.UINT16) rangeAs<u16>(values, validity, count, target);
  else if (kind == Kind.UINT32) rangeAs<u32>(values, validity, count, target);
  else rangeAs<i64>(values, validity, count, target);
}

/** The low 32 bits of four integers. */
// @inline
function fourOf<T>(at: usize): v128 {
  if (sizeof<T>() == 8) return v128.shuffle<i32>(v128.load(at), v128.load(at, 16), 0, 2, 4, 6);
  else if (sizeof<T>() == 4) return v128.load(at);
  else if (sizeof<T>() == 2) return isSigned<T>() ? v128.load16x4_s(at) : v128.load16x4_u(at);
  else return i32x4.extend_low_i16x8_s(isSigned<T>() ? v128.load8x8_s(at) : v128.load8x8_u(at));
}

function addPlacesAs<T>(
  values: usize,
  validity: usize,
  before: i32,
  size: i32,
  count: i32,
  places: usize,
): void {
  const origin = i32x4.splat(before), sizes = i32x4.splat(size);
  for (let row = 0; row < count; row += 4, values += 4 * sizeof<T>(), places += 16) {
    let digits = i32x4.sub(fourOf<T>(values), origin);
    if (validity != 0) digits = v128.and(digits, lanesOf(validity, row));
    v128.store(places, i32x4.add(i32x4.mul(v128.load(places), sizes), digits));
  }
}

/** Appends a digit in base `size` to each place: 0 for a null, and else the value less `before`. */
// @kernel
export function addPlaces(
  kind: i32,
  values: usize,
  validity: usize,
  before: i32,
  size: i32,
  count: i32,
  places: usize,
): void {
  if (kind == Kind.INT8) addPlacesAs<i8>(values, validity, before, size, count, places);
  else if (kind == Kind.INT16) addPlacesAs<i16>(values, validity, before, size, count, places);
  else if (kind == Kind.UINT8) addPlacesAs<u8>(values, validity, before, size, count, places);
  else if (kind == Kind.UINT16) addPlacesAs<u16>(values, validity, before, size, count, places);
  else if (kind == Kind.INT32 || kind == Kind.UINT32) {
    addPlacesAs<i32>(values, validity, before, size, count, places);
  } else addPlacesAs<i64>(values, validity, before, size, count, places);
}

// A cache holds an id plus two, so that -1 fits and zero means that the place is unknown.

/** Writes each row's id, and lists and counts the rows whose place is unknown. */
// @kernel
export function searchCache(
  cache: usize,
  places: usize,
  count: i32,
  ids: usize,
  unknown: usize,
): i32 {
  let unknownCount = 0;
  for (let row = 0; row < count; row += 4, places += 16, ids += 16) {
    let four = v128.load32_zero(cache + load<usize>(places) * 4);
    if (row + 4 > count) {
      // What lies past the last row is no place.
      if (row + 1 < count) four = v128.load32_lane(cache + load<usize>(places, 4) * 4, four, 1);
      if (row + 2 < count) four = v128.load32_lane(cache + load<usize>(places, 8) * 4, four, 2);
    } else {
      four = v128.load32_lane(cache + load<usize>(places, 4) * 4, four, 1);
      four = v128.load32_lane(cache + load<usize>(places, 8) * 4, four, 2);
      four = v128.load32_lane(cache + load<usize>(places, 12) * 4, four, 3);
    }
    v128.store(ids, i32x4.sub(four, i32x4.splat(2)));
  }
  ids -= (<usize> count + 3 & ~3) * 4;
  for (let row = 0; row < count; row += 16, ids += 64) {
    const low = i16x8.narrow_i32x4_s(v128.load(ids), v128.load(ids, 16));
    const high = i16x8.narrow_i32x4_s(v128.load(ids, 32), v128.load(ids, 48));
    let bits = i8x16.bitmask(i8x16.eq(i8x16.narrow_i16x8_s(low, high), i8x16.splat(-2)));
    if (count - row < 16) bits &= (1 << (count - row)) - 1;
    for (; bits != 0; bits &= bits - 1) set<i32>(unknown, unknownCount++, row + ctz(bits));
  }
  return unknownCount;
}

/** Of those rows, lists and counts the first of each place. */
// @kernel
export function claimPlaces(
  cache: usize,
  places: usize,
  unknown: usize,
  count: i32,
  firsts: usize,
): i32 {
  let firstCount = 0;
  for (let i = 0; i < count; i++) {
    const row = get<i32>(unknown, i), at = cache + get<usize>(places, row) * 4;
    set<i32>(firsts, firstCount, row);
    firstCount += <i32> (load<i32>(at) == 0);
    store<i32>(at, 1);
  }
  return firstCount;
}

/** Notes the ids that were `found` for the first rows, and then writes those of all unknown rows. */
// @kernel
export function fillCache(
  cache: usize,
  places: usize,
  firsts: usize,
  found: usize,
  firstCount: i32,
  unknown: usize,
  count: i32,
  ids: usize,
): void {
  for (let i = 0; i < firstCount; i++) {
    set<i32>(cache, get<i32>(places, get<i32>(firsts, i)), get<i32>(found, i) + 2);
  }
  for (let i = 0; i < count; i++) {
    const row = get<i32>(unknown, i);
    set<i32>(ids, row, get<i32>(cache, get<i32>(places, row)) - 2);
  }
}
