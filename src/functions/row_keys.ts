// Telling equal values of any type apart from unequal ones, for functions that work on whole columns.

import {
  type Allocator,
  type Column,
  compareBytes,
  getBit,
  isValid,
  makeColumn,
  sequence,
  viewAs,
  wholeReader,
} from "../columns/mod.ts";
import { inlineForm } from "../expr/mod.ts";
import type { HeapArena } from "../kernels/mod.ts";
import { BINARY, storageOf } from "../types/mod.ts";
import { textRows, widthOfType } from "./kernel_columns.ts";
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

/** The addresses of {@link rowKeys}, for a kernel. */
export function keyRows(column: Column, memory: HeapArena): [offsets: number, bytes: number] {
  const form = inlineForm(column.type);
  if (form === "bytes") return textRows(column, memory);
  if (form === "narrow" || form === "wide") {
    const offsets = sequence(0, widthOfType(column.type), column.length + 1, memory);
    return [offsets.byteOffset, memory.address(column.values)];
  }
  const { bytes: values, offsets } = rowKeys(column, memory);
  return textRows(makeColumn(BINARY, column.length, { values, offsets }), memory);
}

export function sameKeys(a: RowKeys, aRow: number, b: RowKeys, bRow: number): boolean {
  const [from, to] = [b.offsets[bRow], b.offsets[bRow + 1]];
  return a.offsets[aRow + 1] - a.offsets[aRow] === to - from &&
    holdsAt(a.bytes, a.offsets[aRow], b.bytes, from, to);
}

/** A hash for tables in memory. It is no part of any result. */
export function hashBytes(bytes: Uint8Array, start: number, end: number): number {
  let hash = 0x811c9dc5 | 0;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    const word = bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
    hash = Math.imul(hash ^ word, 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  for (; at < end; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  return hash ^ (hash >>> 13);
}

function hashesOf({ bytes, offsets }: RowKeys, length: number, memory: Allocator): Int32Array {
  const hashes = memory.array(Int32Array, length);
  for (let row = 0; row < length; row++) {
    hashes[row] = hashBytes(bytes, offsets[row], offsets[row + 1]);
  }
  return hashes;
}

/** The size of a hash table that stays at most two thirds full with `count` entries. */
export function tableSize(count: number): number {
  return 1 << (32 - Math.clz32(count + (count >> 1)));
}

/** Each list's distinct values, without null: where each first occurs, and by that place how often. */
export function distinctItems(
  { length, validity, offsets, items }: Lists,
  memory: Allocator,
): { offsets: Int32Array; firsts: Int32Array; counts: Int32Array } {
  const keys = rowKeys(items, memory);
  const [firsts, counts] = [new RowList(memory), memory.array(Int32Array, items.length)];
  const ends = memory.array(Int32Array, length + 1);
  // Hashing first leaves the loop below short, so the processor overlaps its cache misses.
  const hashes = hashesOf(keys, items.length, memory);
  let slots = new Int32Array(0);
  for (let row = 0; row < length; row++) {
    const start = offsets[row];
    const end = validity === null || getBit(validity, row) ? offsets[row + 1] : start;
    const mask = 2 * tableSize(end - start) - 2;
    if (slots.length <= mask) slots = memory.array(Int32Array, mask + 2);
    for (let item = start; item < end; item++) {
      if (!isValid(items, item)) continue;
      // A slot holds an item's place plus one, and its hash. What earlier lists left counts as empty.
      const hash = hashes[item];
      let slot = hash & mask;
      while (
        slots[slot] > start &&
        !(slots[slot + 1] === hash && sameKeys(keys, slots[slot] - 1, keys, item))
      ) {
        slot = (slot + 2) & mask;
      }
      if (slots[slot] <= start) {
        slots[slot] = item + 1;
        slots[slot + 1] = hash;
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
