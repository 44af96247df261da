import { childTypes, storageOf, type Type } from "../types/mod.ts";
import { allocateBits } from "./bits.ts";
import {
  type Batch,
  type Column,
  makeColumn,
  NUMBER_LAYOUTS,
  type Values,
  viewAs,
} from "./column.ts";
import { concatColumns } from "./concat.ts";
import { type Allocator, checkOffset } from "./memory.ts";
import { CACHED_BYTES, PREFETCH_ROWS, touchBytes, touchWords } from "./prefetch.ts";
import { sliceColumn } from "./slice.ts";

/** Above this many bytes `set`, which needs a new view, copies faster than a loop over words. */
const LONG_COPY_BYTES = 192;
const LONG_LIST_ITEMS = 128;

/** The given rows, in that order, as a copy. With `padded`, a row of -1 gives null. */
export function takeColumn(
  column: Column,
  rows: Int32Array,
  memory: Allocator,
  padded = false,
): Column {
  if (padded && column.length === 0) return nullColumn(column.type, rows.length, memory);
  const validity = column.validity || padded ? takeBits(column.validity, rows, memory) : null;
  return makeColumn(column.type, rows.length, {
    ...takeData(column, rows, memory, padded),
    validity,
  });
}

/** The given rows of every column, as a copy. */
export function takeBatch(batch: Batch, rows: Int32Array, memory: Allocator): Batch {
  return { length: rows.length, columns: batch.columns.map((c) => takeColumn(c, rows, memory)) };
}

/** Row 0, `length` times over. */
export function repeatColumn(column: Column, length: number, memory: Allocator): Column {
  return takeColumn(column, memory.array(Int32Array, length), memory);
}

/** A column of any type in which every row is null. */
export function nullColumn(type: Type, length: number, memory: Allocator): Column {
  const storage = storageOf(type);
  const childLength = storage.kind === "list" ? 0 : length * ("size" in storage ? storage.size : 1);
  const parts: { -readonly [Part in keyof Column]?: Column[Part] } = {
    validity: allocateBits(length, memory),
    children: childTypes(type).map((child) => nullColumn(child, childLength, memory)),
  };
  if (storage.kind === "binary" || storage.kind === "list") {
    parts.offsets = memory.array(Int32Array, length + 1);
  } else if (storage.kind === "bool") parts.values = allocateBits(length, memory);
  else if (storage.kind === "object") parts.objects = new Array(length).fill(null);
  else if (storage.kind === "fixedSizeBinary") parts.values = memory.array(Uint8Array, childLength);
  else if (storage.kind in NUMBER_LAYOUTS) {
    const { Class, words } = NUMBER_LAYOUTS[storage.kind as keyof typeof NUMBER_LAYOUTS];
    parts.values = memory.array(Class, length * words);
  }
  return makeColumn(type, length, parts);
}

function takeData(
  column: Column,
  rows: Int32Array,
  memory: Allocator,
  padded: boolean,
): Partial<Column> {
  const { values, children } = column;
  const storage = storageOf(column.type);
  switch (storage.kind) {
    case "null":
      return {};
    case "bool":
      return { values: takeBits(values as Uint8Array, rows, memory) };
    case "binary": {
      const starts = memory.array(Int32Array, rows.length, "any");
      const offsets = takeOffsets(column.offsets, rows, memory, starts);
      return { offsets, values: takeBytes(values as Uint8Array, starts, offsets, memory) };
    }
    case "list": {
      const starts = memory.array(Int32Array, rows.length, "any");
      const offsets = takeOffsets(column.offsets, rows, memory, starts);
      if (offsets[rows.length] > rows.length * LONG_LIST_ITEMS) {
        const start = (row: number): number => column.offsets[row];
        return {
          offsets,
          children: [takeStretches(children[0], rows.filter((row) => row >= 0), start, memory)],
        };
      }
      const items = memory.array(Int32Array, offsets[rows.length]);
      for (let i = 0, at = 0; i < rows.length; i++) {
        const end = offsets[i + 1];
        if (at < end) { for (let item = starts[i]; at < end;) items[at++] = item++; }
      }
      return { offsets, children: [takeColumn(children[0], items, memory)] };
    }
    case "fixedSizeList": {
      const { size } = storage;
      if (size > LONG_LIST_ITEMS) {
        const present = rows.map((row) => Math.max(row, 0));
        return { children: [takeStretches(children[0], present, (row) => row * size, memory)] };
      }
      const items = memory.array(Int32Array, checkOffset(rows.length * size));
      for (let i = 0, at = 0; i < rows.length; i++) {
        for (let j = 0; j < size; j++) items[at++] = Math.max(rows[i], 0) * size + j;
      }
      return { children: [takeColumn(children[0], items, memory)] };
    }
    case "struct":
      return { children: children.map((child) => takeColumn(child, rows, memory, padded)) };
    case "object":
      return { objects: Array.from(rows, (row) => row < 0 ? null : column.objects[row]) };
    case "fixedSizeBinary": {
      const result = memory.array(Uint8Array, rows.length * storage.size, "any");
      takeFixedBytes(values as Uint8Array, result, rows, storage.size);
      return { values: result };
    }
    default: {
      const { Class, words } = NUMBER_LAYOUTS[storage.kind];
      const result = memory.array(Class, rows.length * words, "any");
      takeNumbers(values, result, rows, Class.BYTES_PER_ELEMENT * words);
      return { values: result };
    }
  }
}

/** The items of long lists, such as embeddings and images, which are copied a list at a time. */
function takeStretches(
  items: Column,
  rows: Int32Array,
  start: (row: number) => number,
  memory: Allocator,
): Column {
  const parts = Array.from(rows, (row) => sliceColumn(items, start(row), start(row + 1)));
  return concatColumns(items.type, parts, memory);
}

// Each loop below sees one class of array, whatever the column's type, so it stays monomorphic.
// `row & ~(row >> 31)` reads row 0 in place of -1 without a branch.

function takeNumbers(source: Values, target: Values, rows: Int32Array, widthBytes: number): void {
  if (source instanceof Float64Array) takeFloats(source, target as Float64Array, rows);
  else if (widthBytes < 4) {
    takeFixedBytes(viewAs(Uint8Array, source), viewAs(Uint8Array, target), rows, widthBytes);
  } else {
    const take = widthBytes === 4 ? takeOneWord : widthBytes === 8 ? takeTwoWords : takeFourWords;
    take(viewAs(Int32Array, source), viewAs(Int32Array, target), rows);
  }
}

function takeFloats(source: Float64Array, target: Float64Array, rows: Int32Array): void {
  for (let i = 0, count = rows.length | 0; i < count; i++) {
    const row = rows[i];
    target[i] = source[row & ~(row >> 31)];
  }
}

function takeOneWord(source: Int32Array, target: Int32Array, rows: Int32Array): void {
  for (let i = 0, count = rows.length | 0; i < count; i++) {
    const row = rows[i];
    target[i] = source[row & ~(row >> 31)];
  }
}

function takeTwoWords(source: Int32Array, target: Int32Array, rows: Int32Array): void {
  for (let i = 0, count = rows.length | 0; i < count; i++) {
    const row = rows[i],
      from = (row & ~(row >> 31)) << 1,
      low = source[from],
      high = source[from | 1];
    target[i << 1] = low;
    target[(i << 1) | 1] = high;
  }
}

function takeFourWords(source: Int32Array, target: Int32Array, rows: Int32Array): void {
  for (let i = 0; i < rows.length; i++) {
    const from = 4 * (rows[i] & ~(rows[i] >> 31));
    for (let j = 0; j < 4; j++) target[4 * i + j] = source[from + j];
  }
}

function takeFixedBytes(
  source: Uint8Array,
  target: Uint8Array,
  rows: Int32Array,
  size: number,
): void {
  if (size > LONG_COPY_BYTES) {
    rows.forEach((row, i) => {
      const from = size * Math.max(row, 0);
      target.set(source.subarray(from, from + size), i * size);
    });
  } else if (size % 4 === 0 && source.byteOffset % 4 === 0) {
    const words = new Int32Array(source.buffer, source.byteOffset, source.length >>> 2);
    takeWords(words, viewAs(Int32Array, target), rows, size >> 2);
  } else takeFewBytes(source, target, rows, size);
}

function takeWords(source: Int32Array, target: Int32Array, rows: Int32Array, width: number): void {
  for (let i = 0, at = 0; i < rows.length; i++) {
    if (i % PREFETCH_ROWS === 0) touchWords(source, width, rows, i);
    const from = width * (rows[i] & ~(rows[i] >> 31));
    for (let j = 0; j < width; j++) target[at++] = source[from + j];
  }
}

function takeFewBytes(
  source: Uint8Array,
  target: Uint8Array,
  rows: Int32Array,
  size: number,
): void {
  for (let i = 0, at = 0; i < rows.length; i++) {
    const from = size * (rows[i] & ~(rows[i] >> 31));
    for (let j = 0; j < size; j++) target[at++] = source[from + j];
  }
}

function takeBits(bits: Uint8Array | null, rows: Int32Array, memory: Allocator): Uint8Array {
  const result = allocateBits(rows.length, memory);
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    if (row >= 0) {
      result[i >> 3] |= (bits === null ? 1 : (bits[row >> 3] >> (row & 7)) & 1) << (i & 7);
    }
  }
  return result;
}

/** Gives the new offsets, and notes in `starts` where each value was. */
function takeOffsets(
  offsets: Int32Array,
  rows: Int32Array,
  memory: Allocator,
  starts: Int32Array,
): Int32Array {
  const result = memory.array(Int32Array, rows.length + 1, "any");
  let total = result[0] = 0;
  for (let i = 0; i < rows.length; i++) {
    const isPresent = ~(rows[i] >> 31), row = rows[i] & isPresent, start = offsets[row];
    starts[i] = start;
    result[i + 1] = total += (offsets[row + 1] - start) & isPresent;
  }
  checkOffset(total);
  return result;
}

function takeBytes(
  source: Uint8Array,
  starts: Int32Array,
  ends: Int32Array,
  memory: Allocator,
): Uint8Array {
  const sizeBytes = ends[starts.length];
  // Whole words are copied, so the last value may write a little past its end.
  const target = memory.array(Uint8Array, sizeBytes + 12, "any");
  const reader = new DataView(source.buffer, source.byteOffset, source.length);
  const writer = new DataView(target.buffer, target.byteOffset, target.length);
  const lastSafe = source.length - 12, isLarge = source.length > CACHED_BYTES;
  for (let i = 0; i < starts.length; i++) {
    if (isLarge && i % PREFETCH_ROWS === 0) touchBytes(source, starts, i);
    const at = ends[i], count = ends[i + 1] - at, from = starts[i];
    if (count > LONG_COPY_BYTES) target.set(source.subarray(from, from + count), at);
    else if (from + count > lastSafe) {
      for (let j = 0; j < count; j++) target[at + j] = source[from + j];
    } else {
      for (let j = 0; j < count; j += 12) {
        writer.setInt32(at + j, reader.getInt32(from + j, true), true);
        writer.setInt32(at + j + 4, reader.getInt32(from + j + 4, true), true);
        writer.setInt32(at + j + 8, reader.getInt32(from + j + 8, true), true);
      }
    }
  }
  return target.subarray(0, sizeBytes);
}
