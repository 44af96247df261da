// Values as JSON, which is also how nested values stand in a CSV cell.

import { getBit } from "../../../columns/mod.ts";
import type { TypeOfKind } from "../../../types/mod.ts";
import {
  BACKSLASH,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
} from "../lines/ascii.ts";
import { stringStops } from "../lines/word_search.ts";
import { putDate, putTimestamp } from "./dates.ts";
import { putFloat, putInteger } from "./numbers.ts";
import { type Output, putAscii } from "./output.ts";
import {
  BOOLEANS,
  DATES,
  FLOATS,
  INTEGERS,
  LISTS,
  LITERALS,
  type Prefix,
  type Printable,
  STRINGS,
  STRUCTS,
} from "./printable.ts";

const LETTER_T = 84;
const CONTROL_ESCAPES = Array.from(
  { length: 32 },
  (_, code) => JSON.stringify(String.fromCharCode(code)).slice(1, -1),
);

/** Writes a value of a kind below `STRINGS`, without quotes, and gives the position after it. */
export function putFixed(
  bytes: Uint8Array,
  at: number,
  column: Printable,
  row: number,
  timeSeparator: number,
): number {
  const { kind, words } = column;
  if (kind === INTEGERS) {
    return putInteger(bytes, at, words[2 * row], words[2 * row + 1], column.signed);
  }
  if (kind === FLOATS) return putFloat(bytes, at, column.floats[row]);
  if (kind === BOOLEANS) return putAscii(bytes, at, getBit(column.bytes, row) ? "true" : "false");
  if (kind === DATES) return putDate(bytes, at, words[row]);
  return putTimestamp(bytes, at, words, row, column.type as TypeOfKind<"timestamp">, timeSeparator);
}

/** Prints any value. The caller has reserved room for one of fixed size. */
export function printJson(output: Output, column: Printable, row: number): void {
  const { kind, words } = column;
  if (column.isNull(row)) output.at = putAscii(output.bytes, output.at, "null");
  else if (kind === STRINGS) printString(output, column, words[row], words[row + 1]);
  else if (kind < STRINGS) {
    // JSON has no number for NaN, and null would say that there is no value.
    const isQuoted = kind >= DATES || (kind === FLOATS && !Number.isFinite(column.floats[row]));
    if (isQuoted) output.byte(QUOTE);
    output.at = putFixed(output.bytes, output.at, column, row, LETTER_T);
    if (isQuoted) output.byte(QUOTE);
  } else printNested(output, column, row);
}

function printObject(
  output: Output,
  prefixes: readonly Prefix[],
  members: readonly Printable[],
  row: number,
): void {
  if (members.length === 0) output.byte(OPEN_BRACE);
  for (let index = 0; index < members.length; index++) {
    const { words, length } = prefixes[index];
    output.reserve(length);
    const { view, at } = output;
    for (let i = 0; i < words.length; i++) view.setInt32(at + 4 * i, words[i], true);
    output.at = at + length;
    printJson(output, members[index], row);
  }
  output.reserve(0);
  output.byte(CLOSE_BRACE);
}

function printNested(output: Output, column: Printable, row: number): void {
  const { kind, words, children } = column;
  if (kind === STRUCTS) return printObject(output, column.prefixes, children, row);
  const [start, end] = [words[row], words[row + 1]];
  if (kind === LITERALS) {
    output.reserve(end - start);
    for (let at = start; at < end; at++) output.byte(column.bytes[at]);
    return;
  }
  output.byte(kind === LISTS ? OPEN_BRACKET : OPEN_BRACE);
  for (let item = start; item < end; item++) {
    output.reserve(0);
    if (item > start) output.byte(COMMA);
    if (kind !== LISTS) printKey(output, children[0], item);
    printJson(output, children[children.length - 1], item);
  }
  output.reserve(0);
  output.byte(kind === LISTS ? CLOSE_BRACKET : CLOSE_BRACE);
}

/** A key that JSON would not write as a string becomes the string of its JSON. */
function printKey(output: Output, keys: Printable, item: number): void {
  const start = output.at;
  printJson(output, keys, item);
  if (output.bytes[start] !== QUOTE) {
    const bytes = output.bytes.slice(start, output.at);
    output.at = start;
    printString(output, { bytes, view: new DataView(bytes.buffer) }, 0, bytes.length);
  }
  output.reserve(0);
  output.byte(COLON);
}

function printString(
  output: Output,
  source: { bytes: Uint8Array; view: DataView },
  start: number,
  end: number,
): void {
  output.reserve(end - start);
  const { view } = source;
  let { bytes, at } = output;
  bytes[at++] = QUOTE;
  for (const target = output.view; start + 4 <= end; start += 4, at += 4) {
    const word = view.getInt32(start, true);
    if (stringStops(word) !== 0) break;
    target.setInt32(at, word, true);
  }
  for (; start < end; start++) {
    const byte = source.bytes[start];
    if (byte < 32 || byte === QUOTE || byte === BACKSLASH) {
      output.at = at;
      output.reserve(end - start);
      bytes = output.bytes;
      at = putAscii(bytes, at, byte < 32 ? CONTROL_ESCAPES[byte] : byte === QUOTE ? '\\"' : "\\\\");
    } else bytes[at++] = byte;
  }
  bytes[at] = QUOTE;
  output.at = at + 1;
}
