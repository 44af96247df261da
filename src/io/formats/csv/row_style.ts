import { compareBytes } from "../../../columns/mod.ts";
import { QUOTE, SPACE, TAB } from "../lines/ascii.ts";
import { Output } from "../printing/output.ts";
import { LITERALS, type Printable, STRINGS } from "../printing/printable.ts";
import type { RowStyle } from "../printing/rows.ts";
import { printJson, putFixed } from "../printing/values.ts";

export interface CellStyle {
  readonly delimiter: number;
  readonly nullValue: string;
  readonly spreadsheet: boolean;
  /** Further characters for which a cell is quoted. */
  readonly quoted?: string;
}

const APOSTROPHE = 39;
const encoder = new TextEncoder();
/** A spreadsheet runs a cell that starts with one of these. */
const FORMULA_STARTS = byteSet("=+-@\t\r");

function byteSet(characters: string): Uint8Array {
  const set = new Uint8Array(256);
  for (const byte of encoder.encode(characters)) set[byte] = 1;
  return set;
}

export class CsvStyle implements RowStyle {
  readonly marks: readonly string[];
  readonly delimiter: number;
  readonly nullText: string;
  readonly plainText: RowStyle["plainText"];
  readonly #null: Uint8Array;
  readonly #spreadsheet: boolean;
  readonly #needsQuotes: Uint8Array;
  readonly #nested = new Output();

  /** With `cautious`, a cell is quoted for any character that a reader might take for the delimiter. */
  constructor(
    { delimiter, nullValue, spreadsheet, quoted = "" }: CellStyle,
    width: number,
    cautious: boolean,
  ) {
    const separator = String.fromCharCode(delimiter);
    // A spreadsheet in another locale splits at those, and a formula could start after the cut.
    const others = cautious || spreadsheet ? ",;\t|" : "";
    this.marks = ["", ...Array(width - 1).fill(separator), "\n"];
    this.delimiter = delimiter;
    this.nullText = nullValue;
    this.plainText = others ? null : { special: delimiter, isQuoted: false };
    this.#null = encoder.encode(nullValue);
    this.#spreadsheet = spreadsheet;
    this.#needsQuotes = byteSet(`"\0\r\n${separator}${others}${quoted}`);
  }

  printCell(output: Output, column: Printable, row: number): void {
    const { words, kind, bytes } = column;
    if (column.isNull(row)) {
      if (this.#null.length > 0) output.append(this.#null);
    } else if (kind < STRINGS) output.at = putFixed(output.bytes, output.at, column, row, SPACE);
    else if (kind > LITERALS) this.#printNested(output, column, row);
    else this.#printText(output, bytes, words[row], words[row + 1], kind === STRINGS);
  }

  #printNested(output: Output, column: Printable, row: number): void {
    const nested = this.#nested;
    nested.at = 0;
    printJson(nested, column, row);
    this.#printText(output, nested.bytes, 0, nested.at, false);
  }

  #printText(
    output: Output,
    source: Uint8Array,
    start: number,
    end: number,
    isText: boolean,
  ): void {
    output.reserve(2 * (end - start));
    const needsQuotes = this.#needsQuotes;
    const { bytes } = output;
    let { at } = output;
    let special = 0;
    for (let from = start; from < end; from++) {
      const byte = source[from];
      special |= needsQuotes[byte];
      bytes[at++] = byte;
    }
    const isPlain = special === 0 && start < end && source[start] > SPACE && source[start] < 0xef &&
      source[end - 1] > SPACE && !this.#spreadsheet && end - start !== this.#null.length;
    output.at = isPlain
      ? at
      : this.#putWithCare(bytes, output.at, source.subarray(start, end), isText, special !== 0);
  }

  #putWithCare(
    bytes: Uint8Array,
    at: number,
    text: Uint8Array,
    isText: boolean,
    quoted: boolean,
  ): number {
    const { length } = text;
    const isPadding = (byte: number): boolean => byte === SPACE || byte === TAB;
    const startsWithMark = text[0] === 0xef && text[1] === 0xbb && text[2] === 0xbf;
    quoted ||= length === 0 || isPadding(text[0]) || isPadding(text[length - 1]) ||
      startsWithMark ||
      compareBytes(text, 0, length, this.#null, 0, this.#null.length) === 0;
    if (quoted) bytes[at++] = QUOTE;
    if (this.#spreadsheet && isText && FORMULA_STARTS[text.find((byte) => byte !== SPACE) ?? 0]) {
      bytes[at++] = APOSTROPHE;
    }
    for (let i = 0; i < length; i++) {
      if (text[i] === QUOTE) bytes[at++] = QUOTE;
      bytes[at++] = text[i];
    }
    if (quoted) bytes[at++] = QUOTE;
    return at;
  }
}
