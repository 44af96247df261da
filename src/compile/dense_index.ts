import { type Allocator, type Column, isValid, NUMBER_LAYOUTS } from "../columns/mod.ts";
import { storageOf } from "../types/mod.ts";
import type { CodeWriter } from "./code_writer.ts";
import type { LoadedValue } from "./column_access.ts";
import { keyWordsOf } from "./key_words.ts";

/** In place of a hash table, for one integer key whose values lie close together. */
export interface DenseIndex {
  readonly least: number;
  /** If most places are empty: a bit for each place, `key - least`, that has a key. */
  readonly present: Int32Array;
  /** In that case: for each word of `present`, how many keys come before it. */
  readonly ranks: Int32Array | null;
  /** Each key's number plus one: at its place, or with `ranks`, in the order of the places. */
  readonly numbers: Int32Array;
  readonly count: number;
}

/** Up to this many places for each row, each has a number. Up to the next, each has two bits. */
const NUMBERED_PLACES_PER_ROW = 4;
const RANKED_PLACES_PER_ROW = 512;
const MIN_NUMBERED_PLACES = 1 << 16;
const MAX_RANKED_PLACES = 1 << 27;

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
  const isRanked = places > Math.max(MIN_NUMBERED_PLACES, length * NUMBERED_PLACES_PER_ROW);
  if (isRanked && places > Math.min(MAX_RANKED_PLACES, length * RANKED_PLACES_PER_ROW)) return null;

  const present = memory.array(Int32Array, isRanked ? Math.ceil(places / 32) : 0);
  for (let row = 0; row < length; row++) {
    const place = ids[row] = isValid(key, row) ? values[row * words] - least : -1;
    if (isRanked && place >= 0) present[place >> 5] |= 1 << place;
  }
  const ranks = isRanked ? memory.array(Int32Array, present.length) : null;
  for (let word = 1; ranks && word < ranks.length; word++) {
    ranks[word] = ranks[word - 1] + countBits(present[word - 1]);
  }
  const numbers = memory.array(Int32Array, ranks ? length : places);
  let count = 0;
  for (let row = 0; row < length; row++) {
    const place = ids[row];
    if (place < 0) continue;
    const at = ranks ? ranks[place >> 5] + countBits(present[place >> 5] & ~(-1 << place)) : place;
    ids[row] = (numbers[at] ||= ++count) - 1;
  }
  return { least, present, ranks, numbers, count };
}

function countBits(word: number): number {
  const pairs = (word - ((word >>> 1) & 0x55555555)) | 0;
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** Writes code that assigns the key's number in `table`, a {@link DenseIndex}, if it has one. */
export function writeDenseLookup(
  code: CodeWriter,
  key: LoadedValue,
  { id, isRanked }: { id: string; isRanked: boolean },
): void {
  const [least, numbers] = ["least", "numbers"].map((part) => code.hoist(part, `table.${part}`));
  const [low, high] = keyWordsOf(code, { ...key, valid: "true" });
  const place = code.define("place", `(${low} - ${least}) | 0`);
  const present = isRanked ? code.hoist("present", "table.present") : null;
  const places = code.hoist("places", present ? `${present}.length << 5` : `${numbers}.length`);
  const tests = [...high ? [`${high} === ${low} >> 31`] : [], `${place} >>> 0 < ${places}`];
  code.add(`if (${tests.join(" && ")}) {`);
  if (present) {
    const bits = code.define("bits", `${present}[${place} >> 5]`);
    const before = `${code.bind("countBits", countBits)}(${bits} & ~(-1 << ${place}))`;
    const rank = `${code.hoist("ranks", "table.ranks")}[${place} >> 5] + ${before}`;
    code.add(`if ((${bits} & (1 << ${place})) !== 0) ${id} = ${numbers}[${rank}] - 1;`);
  } else code.add(`${id} = ${numbers}[${place}] - 1;`);
  code.add("}");
}
