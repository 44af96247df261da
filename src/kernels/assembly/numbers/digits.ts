// Numbers to and from text. Only plain forms are read: the others are left to the caller, in `hard`.

import { readFloat } from "../csv/numbers.ts";
import { eightDigits, putFloat } from "../printing/digits.ts";
import { get, set, setBit } from "../support/arrays.ts";
import { isNarrow, storeInteger } from "../support/operands.ts";

const ZEROS: u64 = 0x3030303030303030;
const MINUS = 45, POINT = 46, ZERO = 48;
/** So many digits always fit 64 bits. */
const MAX_DIGITS = 19;

/** Writes at least `least` digits, which is at most 20, and gives where they end. */
// @inline
function writeDigits(at: usize, value: u64, least: i32): usize {
  let first = value, middle: u64 = 0, last: u64 = 0, groups = 0;
  if (value >= 100000000 || least > 8) {
    first = value / 100000000;
    last = value - first * 100000000;
    groups = 1;
    if (first >= 100000000 || least > 16) {
      middle = first % 100000000;
      first /= 100000000;
      groups = 2;
    }
  }
  const digits = eightDigits(first);
  const zeros = min(<i32> ctz(digits) >> 3, min(7, 8 + 8 * groups - least));
  store<u64>(at, (digits | ZEROS) >> <u64> (zeros * 8));
  at += <usize> (8 - zeros);
  if (groups == 2) store<u64>(at, eightDigits(middle) | ZEROS);
  if (groups > 0) store<u64>(at + <usize> groups * 8 - 8, eightDigits(last) | ZEROS);
  return at + <usize> groups * 8;
}

/** Integers with a point before their last `scale` digits, at most 16. A row needs 22 bytes. */
// @kernel
export function printIntegers(
  source: usize,
  isWide: bool,
  count: i32,
  scale: i32,
  ends: usize,
  target: usize,
  hard: usize,
): void {
  let at = target;
  for (let row = 0; row < count; row++, source += isWide ? 16 : 8) {
    const low = load<i64>(source), sign = isWide ? load<i64>(source, 8) : low >> 63;
    if (sign != 0 && !isNarrow(source, isWide)) setBit(hard, row);
    store<u8>(at, MINUS);
    at = writeDigits(at + <usize> (sign != 0), <u64> (sign != 0 ? -low : low), scale + 1);
    if (scale > 0) {
      const point = at++ - <usize> scale;
      v128.store(point + 1, v128.load(point));
      store<u8>(point, POINT);
    }
    set<i32>(ends + 4, row, <i32> (at - target));
  }
}

/** Float64s that have few digits. A row needs 22 bytes. */
// @kernel
export function printFloats(
  source: usize,
  count: i32,
  ends: usize,
  target: usize,
  hard: usize,
): void {
  let at = target;
  for (let row = 0; row < count; row++) {
    const value = get<f64>(source, row), end = putFloat(at, value == 0 ? 0 : value);
    if (end == 0) setBit(hard, row);
    else at = trunc(value) == value ? end - 2 : end;
    set<i32>(ends + 4, row, <i32> (at - target));
  }
}

/** `powers` has the powers of ten that fit 64 bits. */
// @kernel
export function parseFloats(
  offsets: usize,
  bytes: usize,
  count: i32,
  powers: usize,
  target: usize,
  hard: usize,
): void {
  for (let row = 0; row < count; row++, target += 8) {
    const start = get<i32>(offsets, row), size = get<i32>(offsets + 4, row) - start;
    if (!readFloat(bytes + <usize> start, size, POINT, powers, target)) setBit(hard, row);
  }
}

/** Integers of `width` bytes, from `least` to `most`, whose text has at most `scale` decimals. */
// @kernel
export function parseIntegers(
  offsets: usize,
  bytes: usize,
  count: i32,
  scale: i32,
  least: i64,
  most: i64,
  width: usize,
  target: usize,
  hard: usize,
): void {
  for (let row = 0; row < count; row++, target += width) {
    const end = bytes + <usize> get<i32>(offsets + 4, row);
    let at = bytes + <usize> get<i32>(offsets, row);
    const isNegative = load<u8>(at) == MINUS;
    at += <usize> isNegative;
    const start = at;
    let value: u64 = 0, point: usize = 0;
    for (; at < end; at++) {
      const digit = <u32> load<u8>(at) - ZERO;
      if (digit <= 9) value = value * 10 + <u64> digit;
      else if (digit == <u32> (POINT - ZERO) && point == 0) point = at + 1;
      else break;
    }
    let digits = <i32> (end - start) - <i32> (point != 0);
    let places = point == 0 ? 0 : <i32> (end - point);
    const hasDigits = digits > 0;
    for (; places < scale; places++, digits++) value *= 10;
    const whole = isNegative ? -<i64> value : <i64> value;
    const isSure = at == end && hasDigits && places == scale && digits <= MAX_DIGITS &&
      <i64> value >= 0 && whole >= least && whole <= most;
    storeInteger(target, whole, whole >> 63);
    if (!isSure) setBit(hard, row);
  }
}
