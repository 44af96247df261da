import { heapOf } from "../kernels/mod.ts";
import type { Column } from "./column.ts";
import { dictionaryOf } from "./dictionary.ts";

// Without `ignoreBOM`, a value that starts with U+FEFF would lose it.
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

const MAX_BULK_DECODE_BYTES = 1 << 26;
const SHORT_TEXT_BYTES = 12;
/** A dictionary's entries are all decoded at once when a row has been met for every few of them. */
const MAX_ENTRIES_PER_ROW = 4;
/** Interning a text costs as much as dozens of comparisons, so it waits for this many rows each. */
const ROWS_PER_INTERNED_TEXT = 32;
const MAX_INTERNED_BYTES = 1 << 16;
const UUID = /^[0-9a-f]{8}(-?[0-9a-f]{4}){3}-?[0-9a-f]{12}$/i;

export function decodeText(bytes: Uint8Array, start: number, end: number): string {
  if (end - start <= SHORT_TEXT_BYTES) {
    let text = "";
    let at = start;
    while (at < end && bytes[at] < 128) text += String.fromCharCode(bytes[at++]);
    if (at === end) return text;
  }
  return decoder.decode(bytes.subarray(start, end));
}

/** A dictionary's strings, once enough rows have been met with it. */
interface Decoded {
  rows: number;
  texts: readonly string[] | null;
  isInterned: boolean;
}

/** For each dictionary in use, so that the batches of a chunk decode an entry once. */
const decodedEntries = new WeakMap<Column, Decoded>();

/** A text column whose row `i` is `texts[codes[i]]`. */
export interface CodedTexts {
  readonly texts: readonly string[];
  readonly codes: Int32Array;
}

/** Reads a text column's rows. They are decoded in one call and then cut, which is far faster. */
export function textReader(column: Column): (row: number) => string {
  const dictionary = dictionaryOf(column);
  if (!dictionary) return flatTextReader(column);
  const { entries, codes } = dictionary;
  const texts = textsOf(entries, codes.length);
  return texts ? (row) => texts[codes[row]] : flatTextReader(column);
}

/** What a {@link textReader} of the column reads, if it has decoded the column's dictionary. */
export function codedTextsOf(column: Column): CodedTexts | null {
  const dictionary = dictionaryOf(column);
  const texts = dictionary && decodedEntries.get(dictionary.entries)?.texts;
  return texts ? { texts, codes: dictionary!.codes } : null;
}

/** Counts more rows for a dictionary, and gives its strings if they are worth having by now. */
function textsOf(entries: Column, rows: number): readonly string[] | null {
  const known = decodedEntries.get(entries) ?? { rows: 0, texts: null, isInterned: false };
  decodedEntries.set(entries, known);
  known.rows += rows;
  const { length, offsets } = entries;
  if (length > known.rows * MAX_ENTRIES_PER_ROW) return null;
  if (!known.texts) {
    const read = flatTextReader(entries);
    known.texts = Array.from({ length }, (_, entry) => read(entry));
  }
  const isSmall = offsets[length] - offsets[0] <= MAX_INTERNED_BYTES;
  if (!known.isInterned && isSmall && known.rows >= length * ROWS_PER_INTERNED_TEXT) {
    [known.texts, known.isInterned] = [interned(known.texts), true];
  }
  return known.texts;
}

/** The same texts as property names, which the runtime compares and looks up by their address. */
function interned(texts: readonly string[]): string[] {
  const keys: Record<string, string> = Object.create(null);
  for (const text of texts) keys[text] = text;
  for (const key of Object.keys(keys)) keys[key] = key;
  return texts.map((text) => keys[text]);
}

function flatTextReader(column: Column): (row: number) => string {
  const { offsets, length } = column;
  const bytes = column.values as Uint8Array;
  const first = offsets[0];
  const sizeBytes = offsets[length] - first;
  if (sizeBytes <= MAX_BULK_DECODE_BYTES) {
    const used = bytes.subarray(first, first + sizeBytes);
    // Decoders are slow on shared memory, far slower than a copy.
    const all = decodeText(heapOf(used) ? used.slice() : used, 0, sizeBytes);
    if (all.length === sizeBytes) {
      return (row) => all.substring(offsets[row] - first, offsets[row + 1] - first);
    }
    // What lies under a null may be no text at all, and would put the count out.
    if (!all.includes("\ufffd")) {
      const places = utf16Offsets(bytes, offsets, length);
      return (row) => all.substring(places[row], places[row + 1]);
    }
  }
  return (row) => decodeText(bytes, offsets[row], offsets[row + 1]);
}

/** Where each row starts once the bytes are decoded. */
function utf16Offsets(bytes: Uint8Array, offsets: Int32Array, length: number): Int32Array {
  const places = new Int32Array(length + 1);
  for (let row = 0, at = offsets[0], units = 0; row < length; row++) {
    for (const end = offsets[row + 1]; at < end; at++) {
      units += +((bytes[at] & 0xc0) !== 0x80) + +(bytes[at] >= 0xf0);
    }
    places[row + 1] = units;
  }
  return places;
}

/** Negative, zero or positive, as the first range of bytes sorts before, with or after the second. */
export function compareBytes(
  a: Uint8Array,
  aStart: number,
  aEnd: number,
  b: Uint8Array,
  bStart: number,
  bEnd: number,
): number {
  const shared = Math.min(aEnd - aStart, bEnd - bStart);
  for (let i = 0; i < shared; i++) {
    const difference = a[aStart + i] - b[bStart + i];
    if (difference !== 0) return difference;
  }
  return (aEnd - aStart) - (bEnd - bStart);
}

export function formatHex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

export function formatUuid(bytes: Uint8Array): string {
  return formatHex(bytes).replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

/** The 16 bytes of a UUID's text, or null if the text is none. */
export function parseUuid(text: string): Uint8Array | null {
  if (!UUID.test(text)) return null;
  return Uint8Array.from(text.match(/[0-9a-f]{2}/gi)!, (pair) => parseInt(pair, 16));
}
