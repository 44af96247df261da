// Telling equal values of any type apart from unequal ones, for functions that work on whole columns.

import {
  type Allocator,
  type Column,
  compareBytes,
  getBit,
  isValid,
  viewAs,
  wholeReader,
} from "../columns/mod.ts";
import { inlineForm } from "../expr/mod.ts";
import { storageOf } from "../types/mod.ts";
import { encodeKeys } from "./key_bytes.ts";
import { evenOffsets, type Lists, RowList } from "./list_layout.ts";
import { holdsAt } from "./text/utf8.ts";

/** A range of bytes per row. Two values of one type are equal exactly when their bytes are. */
export interface RowKeys {
  readonly bytes: Uint8Array;
  readonly offsets: Int32Array;
}

export function rowKeys(column: Column, memory: Allocator): RowKeys {
  const form = inlineForm(column.type);
  if (form === null || form === "null") return rowKeys(encodeKeys(column, memory), memory);
  const { length } = column;
  let { values } = column;
  if (storageOf(column.type).kind === "binary") {
    return { bytes: values as Uint8Array, offsets: column.offsets };
  }
  if (form === "float" || form === "bool") {
    values = memory.array<Column["values"]>(form === "bool" ? Uint8Array : Float64Array, length);
    for (let row = 0; row < length; row++) {
      const value = form === "bool" ? Number(getBit(column.values, row)) : column.values[row];
      // One NaN stands for all, and 0 for -0.
      values[row] = value === value ? value + 0 : NaN;
    }
  }
  const storage = storageOf(column.type);
  const size = storage.kind === "fixedSizeBinary"
    ? storage.size
    : form === "wide"
    ? (storage.kind === "decimal128" ? 16 : 8)
    : values.BYTES_PER_ELEMENT;
  return { bytes: viewAs(Uint8Array, values), offsets: evenOffsets(length, size, memory) };
}

export function sameKeys(a: RowKeys, aRow: number, b: RowKeys, bRow: number): boolean {
  const [from, to] = [b.offsets[bRow], b.offsets[bRow + 1]];
  return a.offsets[aRow + 1] - a.offsets[aRow] === to - from &&
    holdsAt(a.bytes, a.offsets[aRow], b.bytes, from, to);
}

/** A hash for tables in memory. It is no part of any result. */
export function hashBytes(bytes: Uint8Array, start: number, end: number): number {
  let hash = 0x811c9dc5 | 0;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  return hash ^ (hash >>> 13);
}

/** The size of a hash table that stays at most half full with `count` entries. */
export function tableSize(count: number): number {
  return 2 ** (33 - Math.clz32(count));
}

/** Each list's distinct values, without null: where each first occurs, and by that place how often. */
export function distinctItems(
  { length, validity, offsets, items }: Lists,
  memory: Allocator,
): { offsets: Int32Array; firsts: Int32Array; counts: Int32Array } {
  const keys = rowKeys(items, memory);
  const [firsts, counts] = [new RowList(memory), memory.array(Int32Array, items.length)];
  const ends = memory.array(Int32Array, length + 1);
  let slots = new Int32Array(0);
  for (let row = 0; row < length; row++) {
    const start = offsets[row];
    const end = validity === null || getBit(validity, row) ? offsets[row + 1] : start;
    const mask = tableSize(end - start) - 1;
    if (slots.length <= mask) slots = memory.array(Int32Array, mask + 1);
    for (let item = start; item < end; item++) {
      if (!isValid(items, item)) continue;
      // A slot holds an item's place plus one. What earlier lists left there counts as empty.
      let slot = hashBytes(keys.bytes, keys.offsets[item], keys.offsets[item + 1]) & mask;
      while (slots[slot] > start && !sameKeys(keys, slots[slot] - 1, keys, item)) {
        slot = (slot + 1) & mask;
      }
      if (slots[slot] <= start) {
        slots[slot] = item + 1;
        firsts.add(item);
      }
      counts[slots[slot] - 1]++;
    }
    ends[row + 1] = firsts.length;
  }
  return { offsets: ends, firsts: firsts.finish(), counts };
}

/** Compares two rows that are not null, in the order of `sort`. */
export function rowOrder(column: Column, memory: Allocator): (a: number, b: number) => number {
  const form = inlineForm(column.type);
  if (form === "float" || form === "narrow" || form === "wide") {
    const read = form === "float" ? (row: number) => column.values[row] : wholeReader(column);
    return (a, b) => {
      const [x, y] = [read(a), read(b)];
      return x < y ? -1 : x > y ? 1 : Number(x !== x) - Number(y !== y);
    };
  }
  const { bytes, offsets } = rowKeys(
    form === "bytes" ? column : encodeKeys(column, memory),
    memory,
  );
  return (a, b) =>
    compareBytes(bytes, offsets[a], offsets[a + 1], bytes, offsets[b], offsets[b + 1]);
}
