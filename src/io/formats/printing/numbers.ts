// Numbers as digits. Each function writes at a position and gives the one after what it wrote.

import { POWERS_OF_TEN } from "../cells/number_scan.ts";
import { MINUS, POINT, ZERO } from "../lines/ascii.ts";
import { putAscii } from "./output.ts";

const WORD = 2 ** 32;
const PAIRS = Uint8Array.from({ length: 200 }, (_, i) => ZERO + (i % 2 ? (i >> 1) % 10 : i / 20));

/** Exactly `count` digits of a value below 2^31, with leading zeros. */
export function putDigits(bytes: Uint8Array, at: number, value: number, count: number): number {
  let end = at + count;
  for (; end - at >= 2; end -= 2) {
    const rest = (value / 100) | 0;
    const pair = (value - rest * 100) << 1;
    bytes[end - 2] = PAIRS[pair];
    bytes[end - 1] = PAIRS[pair + 1];
    value = rest;
  }
  if (end > at) bytes[at] = ZERO + value;
  return at + count;
}

function digitCount(value: number): number {
  if (value < 1e4) return value < 100 ? (value < 10 ? 1 : 2) : value < 1e3 ? 3 : 4;
  if (value < 1e7) return value < 1e5 ? 5 : value < 1e6 ? 6 : 7;
  return value < 1e8 ? 8 : value < 1e9 ? 9 : 10;
}

function putSmall(bytes: Uint8Array, at: number, value: number): number {
  return putDigits(bytes, at, value, digitCount(value));
}

/** A 64-bit integer, given as its two words. */
export function putInteger(
  bytes: Uint8Array,
  at: number,
  low: number,
  high: number,
  signed: boolean,
): number {
  if (high === 0 && low >= 0) return putSmall(bytes, at, low);
  if (signed && high < 0) {
    bytes[at++] = MINUS;
    high = low === 0 ? -high | 0 : ~high;
    low = -low | 0;
    if (high === 0 && low >= 0) return putSmall(bytes, at, low);
  }
  // The rough quotient is off by one at most, which the exact low word shows.
  let billions = Math.floor(((high >>> 0) * WORD + (low >>> 0)) / 1e9);
  let rest = (low - Math.imul(billions, 1e9)) | 0;
  const carry = rest < 0 ? -1 : rest >= 1e9 ? 1 : 0;
  billions += carry;
  rest -= carry * 1e9;
  return putDigits(bytes, putWhole(bytes, at, billions), rest | 0, 9);
}

/** A whole number from 0 to 10^15. */
function putWhole(bytes: Uint8Array, at: number, value: number): number {
  if (value < 1e9) return putSmall(bytes, at, value | 0);
  const billions = Math.floor(value / 1e9);
  return putDigits(bytes, putSmall(bytes, at, billions | 0), (value - billions * 1e9) | 0, 9);
}

/** The shortest digits that read back as the same double. A whole value gets `.0`, to stay a float. */
export function putFloat(bytes: Uint8Array, at: number, value: number): number {
  const size = Math.abs(value);
  const millionths = Math.round(size * 1e6);
  // Two decimals of 15 digits are never the same double, so digits that read back are the ones.
  if (!(size < 1e9 && millionths / 1e6 === size)) return putLongFloat(bytes, at, value);
  if (value < 0 || (value === 0 && 1 / value < 0)) bytes[at++] = MINUS;
  const whole = size | 0;
  at = putSmall(bytes, at, whole);
  bytes[at] = POINT;
  return withoutZeros(bytes, putDigits(bytes, at + 1, (millionths - whole * 1e6) | 0, 6));
}

function putLongFloat(bytes: Uint8Array, at: number, value: number): number {
  at = putAscii(bytes, at, String(value));
  return Number.isInteger(value) && Math.abs(value) < 1e21 ? putAscii(bytes, at, ".0") : at;
}

/** Drops trailing zeros, but keeps one after the point. */
function withoutZeros(bytes: Uint8Array, end: number): number {
  while (bytes[end - 1] === ZERO && bytes[end - 2] !== POINT) end--;
  return end;
}

/** A double with few digits that rounds to the same Float32: 0.1, not 0.10000000149011612. */
export function shortFloat32(value: number): number {
  if (value === 0 || !Number.isFinite(value)) return value;
  const exponent = Math.floor(Math.log10(Math.abs(value)));
  for (let digits = 6; digits <= 9; digits++) {
    const power = POWERS_OF_TEN[digits - 1 - exponent];
    const short = power ? Math.round(value * power) / power : Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}
