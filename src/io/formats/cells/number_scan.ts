// Numbers straight from bytes. A scan gives the position after the number, or -1 for anything
// unusual, which the caller then reads the slow way. Some byte that is no digit must follow.

import { decodeText } from "../../../columns/mod.ts";

const WORD = 2 ** 32;
const EXACT_DIGITS = 15;
const MAX_WORD_PAIR_DIGITS = 19;
/** Every power of ten that a double holds exactly. */
export const POWERS_OF_TEN: Float64Array = Float64Array.from(
  { length: 23 },
  (_, exponent) => Number(`1e${exponent}`),
);

/** Stores a signed integer without leading zeros as two words at `row`. */
export function scanInteger(bytes: Uint8Array, at: number, words: Int32Array, row: number): number {
  const negative = bytes[at] === 45;
  const first = negative ? at + 1 : at;
  let end = first;
  let low = 0;
  for (let digit = bytes[end] - 48; digit >>> 0 < 10; digit = bytes[++end] - 48) {
    low = (Math.imul(low, 10) + digit) | 0;
  }
  if (end === first || (bytes[first] === 48 && end - first > 1)) return -1;
  if (end - first > 9) return storeLongInteger(bytes, at, end, low, words, row);
  if (negative) low = -low | 0;
  words[2 * row] = low;
  words[2 * row + 1] = low >> 31;
  return end;
}

/** `low` is exact, so a rounded sum of the digits is enough to tell the high word. */
function storeLongInteger(
  bytes: Uint8Array,
  start: number,
  end: number,
  low: number,
  words: Int32Array,
  row: number,
): number {
  const sign = bytes[start] === 45 ? -1 : 1;
  let rough = 0;
  for (let at = sign < 0 ? start + 1 : start; at < end; at++) rough = rough * 10 + (bytes[at] - 48);
  if (rough > 9.2233720368e18) return -1;
  storeWords(words, row, sign * rough, Math.imul(sign, low));
  return end;
}

/** Stores a 64-bit integer of which the low word is known, and the whole to within 2^30. */
export function storeWords(words: Int32Array, row: number, rough: number, low: number): void {
  words[2 * row] = low;
  words[2 * row + 1] = Math.round((rough - (low >>> 0)) / WORD);
}

/** Stores a number as JSON spells it, but with `mark` for its point, as the nearest double. */
export function scanFloat(
  bytes: Uint8Array,
  at: number,
  mark: number,
  floats: Float64Array,
  row: number,
): number {
  const negative = bytes[at] === 45;
  const first = negative ? at + 1 : at;
  let end = first;
  let digits = 0;
  let digit = bytes[end] - 48;
  for (; digit >>> 0 < 10; digit = bytes[++end] - 48) digits = digits * 10 + digit;
  if (end === first || (bytes[first] === 48 && end - first > 1)) return -1;
  let places = 0;
  if (digit + 48 === mark) {
    const point = ++end;
    for (digit = bytes[end] - 48; digit >>> 0 < 10; digit = bytes[++end] - 48) {
      digits = digits * 10 + digit;
    }
    places = end - point;
    if (places === 0) return -1;
  }
  if (end - first > EXACT_DIGITS || ((digit + 48) | 32) === 101) {
    return scanLongFloat(bytes, at, end, places, floats, row);
  }
  floats[row] = (negative ? -digits : digits) / POWERS_OF_TEN[places];
  return end;
}

function scanLongFloat(
  bytes: Uint8Array,
  start: number,
  digitsEnd: number,
  places: number,
  floats: Float64Array,
  row: number,
): number {
  let end = digitsEnd;
  let exponent = 0;
  if ((bytes[end] | 32) === 101) {
    const sign = bytes[++end] === 45 ? -1 : 1;
    if (sign < 0 || bytes[end] === 43) end++;
    const first = end;
    while ((bytes[end] - 48) >>> 0 < 10) exponent = exponent * 10 + (bytes[end++] - 48);
    if (end === first) return -1;
    exponent *= sign;
  } else if (places === 0) return -1; // A long integer, whose last digits a double may not hold.
  let rough = 0;
  let low = 0;
  let count = 0;
  for (let at = start; at < digitsEnd; at++) {
    const digit = bytes[at] - 48;
    if (digit < 0) continue;
    rough = rough * 10 + digit;
    low = (Math.imul(low, 10) + digit) | 0;
    if (rough > 0) count++;
  }
  const shift = places - exponent;
  let value = NaN;
  if (count <= EXACT_DIGITS && Math.abs(shift) < POWERS_OF_TEN.length) {
    value = shift < 0 ? rough * POWERS_OF_TEN[-shift] : rough / POWERS_OF_TEN[shift];
  } else if (count <= MAX_WORD_PAIR_DIGITS && shift >= 0 && shift < POWERS_OF_TEN.length) {
    const roughLow = rough - Math.floor(rough / WORD) * WORD;
    value = divideExactly(rough, (low - roughLow) | 0, POWERS_OF_TEN[shift]);
  }
  if (Number.isNaN(value)) value = Number(decodeText(bytes, start, end).replace(",", "."));
  else if (bytes[start] === 45) value = -value;
  floats[row] = value;
  return Number.isFinite(value) ? end : -1;
}

/** The double nearest to `(high + low) / divisor`, or NaN where two are almost equally near. */
function divideExactly(high: number, low: number, divisor: number): number {
  const quotient = high / divisor;
  const product = quotient * divisor;
  const correction = (high - product - productError(quotient, divisor, product) + low) / divisor;
  const value = quotient + correction * (1 + 1e-9);
  return value === quotient + correction * (1 - 1e-9) ? value : NaN;
}

/** What rounding took from `a * b`, by splitting both into halves whose products are exact. */
function productError(a: number, b: number, product: number): number {
  const aHigh = a * 134217729 - (a * 134217729 - a);
  const bHigh = b * 134217729 - (b * 134217729 - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}
