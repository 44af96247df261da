// The least or the greatest number. A value becomes an unsigned key that sorts as it does, or with
// a `flip` of -1 the other way, and a state keeps the greatest key. A bit above the key marks it as
// seen, so zeros lose to every value. A state has one word for up to 32 bits, two for 64, and three
// for 128.

import * as Kind from "../../constants/number_kinds.ts";
import { get, set } from "../support/arrays.ts";
import { stateOf, stateOrOnly } from "./states.ts";

const SIGN: i64 = i64.MIN_VALUE;
const SEEN: u64 = 1 << 32;

/** NaN is the greatest. */
// @inline
function keyOf<T>(value: T, flip: i64): u64 {
  let key: i64;
  if (isFloat<T>()) {
    const bits = value == value ? reinterpret<i64>(<f64> value) : 0x7ff8000000000000;
    key = bits ^ ((bits >> 63) | SIGN);
  } else if (isSigned<T>()) key = sizeof<T>() == 8 ? <i64> value ^ SIGN : <i64> value + 0x80000000;
  else key = <i64> value;
  return isNarrow<T>() ? <u64> <u32> (key ^ flip) | SEEN : <u64> (key ^ flip);
}

// @inline
function valueOf<T>(stored: i64, flip: i64): T {
  const key = stored ^ flip;
  if (isFloat<T>()) return <T> reinterpret<f64>(key ^ (~(key >> 63) | SIGN));
  else if (isSigned<T>()) return <T> (sizeof<T>() == 8 ? key ^ SIGN : key ^ 0x80000000);
  else return <T> key;
}

// @inline
function isNarrow<T>(): bool {
  return !isFloat<T>() && sizeof<T>() <= 4;
}

// @inline
function offerKey<T>(state: usize, key: u64): void {
  store<u64>(state, max(load<u64>(state), key));
  if (!isNarrow<T>()) store<u64>(state, SEEN, 8);
}

// @inline
function offerWide(state: usize, low: u64, high: u64): void {
  const held = load<u64>(state, 8),
    isBetter = <i32> (high > held) | (<i32> (high == held) & <i32> (low > load<u64>(state)));
  store<u64>(state, select(low, load<u64>(state), isBetter != 0));
  store<u64>(state, select(high, held, isBetter != 0), 8);
  store<u64>(state, SEEN, 16);
}

// @inline
export function mergeExtreme(state: usize, other: usize, size: usize): void {
  if (size == 8) offerKey<i32>(state, load<u64>(other));
  else if (load<u64>(other + size - 8) == 0) return;
  else if (size == 16) offerKey<i64>(state, load<u64>(other));
  else offerWide(state, load<u64>(other), load<u64>(other, 8));
}

// @inline
export function isBetter(other: usize, state: usize, size: usize): bool {
  let at = size - 8;
  while (at > 0 && load<u64>(other + at) == load<u64>(state + at)) at -= 8;
  return load<u64>(other + at) > load<u64>(state + at);
}

/** Merges each row's own state, and lists and counts the rows that were better than all before. */
// @kernel
export function selectBetterRows(
  states: usize,
  stride: usize,
  groups: usize,
  own: usize,
  size: usize,
  count: i32,
  target: usize,
): i32 {
  let kept = 0;
  for (let row = 0; row < count; row++, own += size) {
    const state = stateOrOnly(states, stride, groups, row);
    if (!isBetter(own, state, size)) continue;
    mergeExtreme(state, own, size);
    set<i32>(target, kept++, row);
  }
  return kept;
}

function offerAs<T>(
  flip: i64,
  states: usize,
  stride: usize,
  groups: usize,
  values: usize,
  count: i32,
): void {
  if (groups != 0) {
    for (let row = 0; row < count; row++) {
      offerKey<T>(stateOf(states, stride, groups, row), keyOf<T>(get<T>(values, row), flip));
    }
  } else if (count > 0) {
    // The last row may be looked at twice, which does no harm.
    let even = keyOf<T>(get<T>(values, count - 1), flip), odd = even;
    for (let row = 0; row + 1 < count; row += 2) {
      even = max(even, keyOf<T>(get<T>(values, row), flip));
      odd = max(odd, keyOf<T>(get<T>(values, row + 1), flip));
    }
    offerKey<T>(states, max(even, odd));
  }
}

// @kernel
export function offerNumbers(
  kind: i32,
  direction: i32,
  states: usize,
  stride: usize,
  groups: usize,
  values: usize,
  count: i32,
): void {
  const flip = <i64> (direction >> 31);
  if (kind == Kind.INT8) offerAs<i8>(flip, states, stride, groups, values, count);
  else if (kind == Kind.INT16) offerAs<i16>(flip, states, stride, groups, values, count);
  else if (kind == Kind.INT32) offerAs<i32>(flip, states, stride, groups, values, count);
  else if (kind == Kind.INT64) offerAs<i64>(flip, states, stride, groups, values, count);
  else if (kind == Kind.UINT8) offerAs<u8>(flip, states, stride, groups, values, count);
  else if (kind == Kind.UINT16) offerAs<u16>(flip, states, stride, groups, values, count);
  else if (kind == Kind.UINT32) offerAs<u32>(flip, states, stride, groups, values, count);
  else if (kind == Kind.UINT64) offerAs<u64>(flip, states, stride, groups, values, count);
  else if (kind == Kind.FLOAT32) offerAs<f32>(flip, states, stride, groups, values, count);
  else if (kind == Kind.FLOAT64) offerAs<f64>(flip, states, stride, groups, values, count);
  else {
    for (let row = 0; row < count; row++, values += 16) {
      const low = load<i64>(values) ^ flip, high = load<i64>(values, 8) ^ SIGN ^ flip;
      offerWide(stateOrOnly(states, stride, groups, row), <u64> low, <u64> high);
    }
  }
}

function finishAs<T>(flip: i64, states: usize, stride: usize, count: i32, target: usize): void {
  for (let group = 0; group < count; group++, states += stride) {
    set<T>(target, group, valueOf<T>(load<i64>(states), flip));
  }
}

// @kernel
export function finishExtremes(
  kind: i32,
  direction: i32,
  states: usize,
  stride: usize,
  count: i32,
  target: usize,
): void {
  const flip = <i64> (direction >> 31);
  if (kind == Kind.INT8 || kind == Kind.UINT8) finishAs<u8>(flip, states, stride, count, target);
  else if (kind == Kind.INT16 || kind == Kind.UINT16) {
    finishAs<u16>(flip, states, stride, count, target);
  } else if (kind == Kind.INT32) finishAs<i32>(flip, states, stride, count, target);
  else if (kind == Kind.INT64) finishAs<i64>(flip, states, stride, count, target);
  else if (kind == Kind.UINT32) finishAs<u32>(flip, states, stride, count, target);
  else if (kind == Kind.UINT64) finishAs<u64>(flip, states, stride, count, target);
  else if (kind == Kind.FLOAT32) finishAs<f32>(flip, states, stride, count, target);
  else if (kind == Kind.FLOAT64) finishAs<f64>(flip, states, stride, count, target);
  else {
    const mask = v128.xor(i64x2.splat(flip), i64x2(0, i64.MIN_VALUE));
    for (let group = 0; group < count; group++, states += stride) {
      // A state that has seen nothing would give a number of more digits than a decimal has.
      const isSeen = i64x2.splat(-<i64> (load<u64>(states, 16) != 0));
      set<v128>(target, group, v128.and(v128.xor(v128.load(states), mask), isSeen));
    }
  }
}
