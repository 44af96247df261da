// Numbers in their usual spelling. Each reader gives false for any other, and may then have stored
// anything. `powers` is a table of 64-bit powers of ten.

import { MOST_DIGITS } from "../../constants/csv.ts";
import { get } from "../support/arrays.ts";
import { equalBytes } from "../support/byte_masks.ts";

const MINUS = 45;
const ZERO = 48;

/** The value of one to eight digits, or -1 if they are not all digits. */
// @inline
export function digitsAt(from: usize, count: i32): i64 {
  let value = (load<u64>(from) ^ 0x3030303030303030) << <u64> (64 - 8 * count);
  if (((value + 0x7676767676767676) | value) & 0x8080808080808080) return -1;
  value = (value * 2561) >> 8 & 0x00ff00ff00ff00ff;
  value = (value * 6553601) >> 16 & 0x0000ffff0000ffff;
  return <i64> ((value * 42949672960001) >> 32);
}

/** `value` followed by `count` more digits, or -1. */
// @inline
function withDigits(value: i64, from: usize, count: i32, powers: usize): i64 {
  for (; count > 0; count -= 8, from += 8) {
    const some = min(count, 8);
    const part = digitsAt(from, some);
    if (part < 0) return -1;
    value = value * get<i64>(powers, some) + part;
  }
  return value;
}

// @inline
export function readInteger(from: usize, length: i32, powers: usize, target: usize): bool {
  const sign = <i32> (load<u8>(from) == MINUS);
  from += sign;
  length -= sign;
  if (<u32> (length - 1) >= <u32> MOST_DIGITS) return false;
  if (<i32> (load<u8>(from) == ZERO) & <i32> (length > 1)) return false;
  const first = ((length - 1) & 7) + 1;
  let value = digitsAt(from, first);
  if (value < 0) return false;
  if (length > first) {
    value = withDigits(value, from + first, length - first, powers);
    if (value < 0) return false;
  }
  store<i64>(target, (value ^ <i64> -sign) + <i64> sign);
  return true;
}

// @inline
export function readFloat(from: usize, length: i32, mark: i32, powers: usize, target: usize): bool {
  const sign = <i32> (load<u8>(from) == MINUS);
  from += sign;
  length -= sign;
  const whole = min(length, ctz(equalBytes(v128.load(from), mark) | 1 << 31));
  const places = length - whole - <i32> (whole < length);
  if (whole <= 0 || whole + places > MOST_DIGITS || whole == length - 1) return false;
  if (<i32> (load<u8>(from) == ZERO) & <i32> (whole > 1)) return false;
  let digits = withDigits(0, from, whole, powers);
  if (digits < 0) return false;
  digits = withDigits(digits, from + whole + 1, places, powers);
  if (digits < 0) return false;
  const divisor = <f64> get<i64>(powers, places);
  let value = <f64> digits / divisor;
  if (digits > 1 << 53) {
    value = divideExactly(digits, divisor);
    if (places == 0 || isNaN(value)) return false;
  }
  store<u64>(target, reinterpret<u64>(value) | <u64> sign << 63);
  return true;
}

/** The double nearest to the quotient, or NaN where two are almost equally near. */
// @inline
function divideExactly(digits: i64, divisor: f64): f64 {
  const high = <f64> digits;
  const quotient = high / divisor;
  // Halves of 26 bits have exact products, which show what rounding took from the whole one.
  const aHigh = upperHalf(quotient);
  const bHigh = upperHalf(divisor);
  const aLow = quotient - aHigh;
  const bLow = divisor - bHigh;
  const product = quotient * divisor;
  const error = aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
  const correction = (high - product - error + <f64> (digits - <i64> high)) / divisor;
  const doubt = correction / 1e9;
  const isSure = quotient + (correction + doubt) == quotient + (correction - doubt);
  return isSure ? quotient + correction : NaN;
}

// @inline
function upperHalf(value: f64): f64 {
  return value * 134217729 - (value * 134217729 - value);
}
