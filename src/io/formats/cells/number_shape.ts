// What the spelling of a number says about its column's type.

import { decodeText } from "../../../columns/mod.ts";
import { FLOAT64, INT64, type Type, UINT64 } from "../../../types/mod.ts";
import { COMMA, isDigit, MINUS, PLUS, ZERO } from "../lines/ascii.ts";

export const NO_NUMBER = -1;
/** It has a decimal mark or an exponent, or is infinite or NaN. */
export const FRACTIONAL = 1;
/** Its decimal mark cannot be a thousands separator, as that of `1,234` can. */
export const SETTLES_MARK = 2;
export const GROUPED = 4;
const NEGATIVE = 8;
const PAST_INT64 = 16;
const PAST_UINT64 = 32;
const PAST_DECIMAL = 64;
/** It is an integer that a double would change. */
export const PAST_FLOAT = 128;
/** What separates its groups could also be a decimal mark, or the gap between two numbers. */
export const DOUBTFUL_GROUPS = 256;
/** It is digits alone. */
export const PLAIN_INTEGER = 512;
/** It has a decimal mark that could be a thousands separator, and with the next flag ends in 0. */
export const THREE_PLACES = 1024;
export const TRAILING_ZERO = 2048;
/** It is digits, an `e` and digits, as a hash may be. With the next flag, several come first. */
export const BARE_EXPONENT = 4096;
export const LONG_MANTISSA = 8192;
/** It is fractional, and no code would be spelt so. */
export const SURELY_FLOAT = 16_384;

/** With a plus sign, so many digits are a telephone number. */
const PHONE_DIGITS = 8;
const SPECIAL_FLOAT = /^[+-]?(inf|infinity|nan)$/i;
const ADDRESS = /^\d+(\.[0-2]\d\d){3}$/;
const GROUPS_BEFORE_POINT = /^[+-]?[1-9]\d{0,2}([,'’ \u00a0\u202f])\d{3}(\1\d{3})*(\.\d+)?$/;
const GROUPS_BEFORE_COMMA = /^[+-]?[1-9]\d{0,2}([.'’ \u00a0\u202f])\d{3}(\1\d{3})*(,\d+)?$/;

/** The flags of a number whose decimal mark is `mark`. Leading zeros make a code, not a number. */
export function numberShape(bytes: Uint8Array, start: number, end: number, mark: number): number {
  const first = bytes[start] === MINUS || bytes[start] === PLUS ? start + 1 : start;
  let at = first;
  while (at < end && isDigit(bytes[at])) at++;
  const whole = at - first;
  if (whole > 1 && bytes[first] === ZERO) return NO_NUMBER;
  if (at === end) {
    if (whole === 0 || (bytes[start] === PLUS && whole >= PHONE_DIGITS)) return NO_NUMBER;
    if (whole > 15) return PLAIN_INTEGER | longIntegerShape(decodeText(bytes, start, end));
    return PLAIN_INTEGER | (bytes[start] === MINUS ? NEGATIVE : 0);
  }
  let shape = FRACTIONAL | SURELY_FLOAT;
  let places = 0;
  if (bytes[at] === mark) {
    for (at++; at < end && isDigit(bytes[at]); at++) places++;
    if (places !== 3 || whole > 3 || whole === 0 || bytes[first] === ZERO) shape |= SETTLES_MARK;
    else shape |= THREE_PLACES | (bytes[at - 1] === ZERO ? TRAILING_ZERO : 0);
    if (mark === COMMA && (places === 0 || whole === 0)) return NO_NUMBER;
  }
  if (whole + places > 0 && at === end) return shape;
  return unusualShape(decodeText(bytes, start, end), mark);
}

/** The number as JS spells it, or null if it is none. Leading zeros are allowed. */
export function plainNumber(text: string, mark: number, allowGroups: boolean): string | null {
  if (SPECIAL_FLOAT.test(text)) {
    return /nan/i.test(text) ? "NaN" : text[0] === "-" ? "-Infinity" : "Infinity";
  }
  text = withAsciiDigits(text);
  const separator = groupSeparator(text, mark);
  if (separator && allowGroups) text = text.replaceAll(separator, "");
  if (mark === COMMA && text.includes(".")) return null;
  if (mark === COMMA) text = text.replace(",", ".");
  return /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text) ? text : null;
}

/** The type for numbers whose flags add up to `shape`, or null if none holds them unchanged. */
export function numberType(shape: number): Type | null {
  if (shape & FRACTIONAL) return shape & PAST_FLOAT ? null : FLOAT64;
  if (!(shape & PAST_INT64)) return INT64;
  if (!(shape & (PAST_UINT64 | NEGATIVE))) return UINT64;
  if (!(shape & PAST_DECIMAL)) return { kind: "decimal128", precision: 38, scale: 0 };
  return shape & PAST_FLOAT ? null : FLOAT64;
}

/** Typesetters have a minus sign of their own, and East Asian keyboards have wide digits. */
function withAsciiDigits(text: string): string {
  return text.replace(/^\u2212/, "-").replace(/[\uff0b-\uff19]/g, (wide) => wide.normalize("NFKC"));
}

function groupSeparator(text: string, mark: number): string | undefined {
  return (mark === COMMA ? GROUPS_BEFORE_COMMA : GROUPS_BEFORE_POINT).exec(text)?.[1];
}

function unusualShape(text: string, mark: number): number {
  if (SPECIAL_FLOAT.test(text)) return FRACTIONAL | SURELY_FLOAT;
  const ascii = withAsciiDigits(text);
  if (ascii !== text) {
    const bytes = new TextEncoder().encode(ascii);
    return numberShape(bytes, 0, bytes.length, mark);
  }
  const plain = plainNumber(text, mark, true);
  if (plain === null || !Number.isFinite(Number(plain))) return NO_NUMBER;
  const separator = groupSeparator(text, mark);
  if (!separator) {
    if (!/^\d+e\d+$/i.test(text)) return FRACTIONAL | SURELY_FLOAT;
    return FRACTIONAL | BARE_EXPONENT | (/^\d\d/.test(text) ? LONG_MANTISSA : 0);
  }
  const grouping = GROUPED | ("., ".includes(separator) ? DOUBTFUL_GROUPS : 0);
  if (plain.includes(".")) return grouping | FRACTIONAL | SURELY_FLOAT | SETTLES_MARK;
  // No number has two decimal marks.
  const settles = ".,".includes(separator) && text.split(separator).length > 2 &&
    !ADDRESS.test(text);
  return grouping | longIntegerShape(plain) | (settles ? SETTLES_MARK : 0);
}

function longIntegerShape(text: string): number {
  const sign = text[0] === "-" ? NEGATIVE : 0;
  if (text.length > 310) return sign | PAST_INT64 | PAST_UINT64 | PAST_DECIMAL | PAST_FLOAT;
  const [value, float] = [BigInt(text), Number(text)];
  // JS writes a large double as its shortest digits followed by zeros.
  const keptByFloat = String(float) === text || (Number.isFinite(float) && BigInt(float) === value);
  return sign | (keptByFloat ? 0 : PAST_FLOAT) |
    (BigInt.asIntN(64, value) === value ? 0 : PAST_INT64) |
    (BigInt.asUintN(64, value) === value ? 0 : PAST_UINT64) |
    (text.length - (sign ? 1 : 0) > 38 ? PAST_DECIMAL : 0);
}
