import { type Allocator, type Column, isValid, NUMBER_LAYOUTS } from "../columns/mod.ts";
import { storageOf } from "../types/mod.ts";
import type { CodeWriter } from "./code_writer.ts";
import type { LoadedValue } from "./column_access.ts";
import { keyWordsOf } from "./key_words.ts";

/** In place of a hash table, for one integer key whose values lie close together. */
export interface DenseIndex {
  readonly least: number;
  /** At `key - least`, the key's number plus one, or zero. */
  readonly numbers: Int32Array;
  /** A bit for each place that has a key. It spares a sparse index most of its cache misses. */
  readonly present: Uint8Array;
  readonly count: number;
}

/** The index may have this many places for each row, and any index may have some million. */
const PLACES_PER_ROW = 64;
const MIN_PLACES = 1 << 16;
const MAX_SPARSE_PLACES = 1 << 23;
const PLACES_PER_ROW_WHEN_LARGE = 4;

/** Numbers the keys in the order they are met, and puts each row's in `ids`. Null if they do not suit. */
export function buildDenseIndex(
  key: Column,
  ids: Int32Array,
  memory: Allocator,
): DenseIndex | null {
  const { kind } = storageOf(key.type);
  if (kind !== "int32" && kind !== "int64" && kind !== "uint64") return null;
  const { words } = NUMBER_LAYOUTS[kind];
  const [values, length] = [key.values as Int32Array, key.length];
  let [least, most] = [2 ** 31 - 1, -(2 ** 31)];
  for (let row = 0; row < length; row++) {
    if (!isValid(key, row)) continue;
    const value = values[row * words];
    if (words === 2 && values[row * 2 + 1] !== value >> 31) return null;
    if (value < least) least = value;
    if (value > most) most = value;
  }
  const places = Math.max(0, most - least + 1);
  const sparse = Math.min(MAX_SPARSE_PLACES, length * PLACES_PER_ROW);
  if (places > Math.max(MIN_PLACES, sparse, length * PLACES_PER_ROW_WHEN_LARGE)) return null;

  const numbers = memory.array(Int32Array, places);
  const present = memory.array(Uint8Array, Math.ceil(places / 8));
  let count = 0;
  for (let row = 0; row < length; row++) {
    if (!isValid(key, row)) {
      ids[row] = -1;
      continue;
    }
    const place = values[row * words] - least;
    if (present[place >> 3] & (1 << (place & 7))) ids[row] = numbers[place] - 1;
    else {
      present[place >> 3] |= 1 << (place & 7);
      ids[row] = count;
      numbers[place] = ++count;
    }
  }
  return { least, numbers, present, count };
}

/** Writes code that assigns the key's number in `table`, a {@link DenseIndex}, if it has one. */
export function writeDenseLookup(code: CodeWriter, key: LoadedValue, id: string): void {
  const [least, numbers, present] = ["least", "numbers", "present"].map((part) =>
    code.hoist(part, `table.${part}`)
  );
  const [low, high] = keyWordsOf(code, { ...key, valid: "true" });
  const place = code.define("place", `(${low} - ${least}) | 0`);
  const tests = [
    ...high ? [`${high} === ${low} >> 31`] : [],
    `${place} >>> 0 < ${code.hoist("places", `${numbers}.length`)}`,
    `(${present}[${place} >> 3] & (1 << (${place} & 7))) !== 0`,
  ];
  code.add(`if (${tests.join(" && ")}) ${id} = ${numbers}[${place}] - 1;`);
}
