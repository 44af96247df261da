import { NUMBER_LAYOUTS } from "../columns/mod.ts";
import { inlineForm } from "../expr/mod.ts";
import { type NumberStorageKind, storageOf, type Type } from "../types/mod.ts";

/**
 * Where the keys lie in a hash table's entry, in 32-bit words. Word 0 is the hash. A bit per key
 * that marks nulls follows, if nulls can be keys. Floats are stored as Float64.
 *
 * Bytes take four words: their length, then the bytes themselves if they are short, or else their
 * hash and their place in the table's heap.
 */
export interface KeyLayout {
  readonly types: readonly Type[];
  readonly nullWords: number;
  /** The first word of each key. */
  readonly starts: readonly number[];
  /** The first word of each key that is bytes. */
  readonly bytesStarts: readonly number[];
  readonly stride: number;
}

export const INLINE_KEY_BYTES = 12;

export const MIX_FACTOR = 0x85ebca6b | 0;
export const SLOT_FACTOR = 0x9e3779b1 | 0;

export function keyLayout(
  types: readonly Type[],
  { withNulls }: { withNulls: boolean },
): KeyLayout {
  const nullWords = withNulls ? Math.ceil(types.length / 32) : 0;
  let stride = 1 + nullWords;
  const starts = types.map((type) => (stride += keyWords(type)) - keyWords(type));
  const bytesStarts = starts.filter((_, k) => inlineForm(types[k]) === "bytes");
  return { types, nullWords, starts, bytesStarts, stride };
}

/** Whether the keys are one integer, whose small values can index an array. */
export function isOneInteger({ types, nullWords }: KeyLayout): boolean {
  const form = types.length === 1 && nullWords === 1 ? inlineForm(types[0]) : null;
  return form === "narrow" || form === "wide" || form === "bool";
}

export function keyWords(type: Type): number {
  const form = inlineForm(type);
  if (form === "wide") return NUMBER_LAYOUTS[storageOf(type).kind as NumberStorageKind].words;
  return form === "bytes" ? 4 : form === "float" ? 2 : 1;
}

/** Up to four bytes from `at`, but none from `end` on, as a little-endian word. */
export function wordAt(bytes: Uint8Array, at: number, end: number): number {
  const count = end - at;
  if (count >= 4) {
    return bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
  }
  if (count <= 0) return 0;
  return bytes[at] | (count > 1 ? bytes[at + 1] << 8 : 0) | (count > 2 ? bytes[at + 2] << 16 : 0);
}

function mixHash(hash: number, word: number): number {
  const mixed = Math.imul(hash ^ word, MIX_FACTOR);
  return mixed ^ (mixed >>> 15);
}

export function hashBytes(bytes: Uint8Array, start: number, end: number): number {
  let hash = 0;
  for (let at = start; at < end; at += 4) hash = mixHash(hash, wordAt(bytes, at, end));
  return hash;
}

/** The slot at which the search for a hash starts, in a table of `2 ** (32 - shift)` slots. */
export function firstSlot(hash: number, shift: number): number {
  return Math.imul(hash, SLOT_FACTOR) >>> shift;
}

export function sameBytes(
  a: Uint8Array,
  aStart: number,
  b: Uint8Array,
  bStart: number,
  length: number,
): boolean {
  for (let i = 0; i < length; i++) if (a[aStart + i] !== b[bStart + i]) return false;
  return true;
}

export function copyKeyBytes(
  source: Uint8Array,
  from: number,
  length: number,
  target: Uint8Array,
  to: number,
): void {
  // Making a view costs as much as copying this many bytes one by one.
  if (length > 40) return target.set(source.subarray(from, from + length), to);
  for (let i = 0; i < length; i++) target[(to + i) | 0] = source[(from + i) | 0];
}
