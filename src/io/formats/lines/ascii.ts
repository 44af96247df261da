export { viewOf } from "../../../support/codecs/copy.ts";

export const TAB = 9;
export const LF = 10;
export const CR = 13;
export const SPACE = 32;
export const QUOTE = 34;
export const PLUS = 43;
export const COMMA = 44;
export const MINUS = 45;
export const POINT = 46;
export const ZERO = 48;
export const COLON = 58;
export const OPEN_BRACKET = 91;
export const BACKSLASH = 92;
export const CLOSE_BRACKET = 93;
export const OPEN_BRACE = 123;
export const CLOSE_BRACE = 125;

/** Stands for a character that is not in use. It equals no byte. */
export const NO_BYTE = -1;

export function isDigit(byte: number): boolean {
  return byte >= 48 && byte <= 57;
}

export function isLineBreak(byte: number): boolean {
  return byte === 10 || byte === 13;
}

/** Where the line that holds `at` ends: at its line break, or at `end`. */
export function lineEnd(bytes: Uint8Array, at: number, end: number): number {
  while (at < end && !isLineBreak(bytes[at])) at++;
  return at;
}

/** The position after the LF, CR or CRLF at `at`. */
export function afterLineBreak(bytes: Uint8Array, at: number): number {
  return bytes[at] === 13 && bytes[at + 1] === 10 ? at + 2 : at + 1;
}

/** The position after the last line break between `start` and `end`, or 0 if there is none. */
export function lastLineStart(bytes: Uint8Array, start: number, end: number): number {
  // The LF of a final CR may be yet to come.
  if (end === bytes.length && bytes[end - 1] === CR) end--;
  while (end > start && !isLineBreak(bytes[end - 1])) end--;
  return end > start ? end : 0;
}
