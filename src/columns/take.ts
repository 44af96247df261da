import { childTypes, storageOf, type Type } from "../types/mod.ts";
import { allocateBits } from "./bits.ts";
import { type Batch, type Column, makeColumn, NUMBER_LAYOUTS } from "./column.ts";
import { concatColumns } from "./concat.ts";
import { type Deferral, DeferredColumn } from "./deferred.ts";
import { type Dictionary, DictionaryColumn, dictionaryOf } from "./dictionary.ts";
import { gatherBits, gatherFixed, gatherText } from "./gather.ts";
import { takeOffsets } from "./gather_in_place.ts";
import { type Allocator, checkOffset } from "./memory.ts";
import { sliceColumn } from "./slice.ts";

const LONG_LIST_ITEMS = 128;
/** With more entries than this, work on numbers costs more by way of their codes than directly. */
const MAX_NUMBER_ENTRIES = 1 << 12;

/** The given rows, in that order, as a copy. With `padded`, a row of -1 gives null. */
export function takeColumn(
  column: Column,
  rows: Int32Array,
  memory: Allocator,
  padded = false,
): Column {
  if (padded && column.length === 0) return nullColumn(column.type, rows.length, memory);
  if (column instanceof DeferredColumn && !padded) {
    if (rows.length === 0) return { ...nullColumn(column.type, 0, memory), validity: null };
    const fetched = column.fetch(rows);
    return takeColumn(fetched.column, fetched.rows, memory);
  }
  const validity = column.validity || padded ? gatherBits(column.validity, rows, memory) : null;
  const dictionary = dictionaryOf(column);
  const data = dictionary
    ? takeData(dictionary.entries, takeCodes(dictionary, rows, memory), memory, false)
    : takeData(column, rows, memory, padded);
  return makeColumn(column.type, rows.length, { ...data, validity });
}

/**
 * Like {@link takeColumn}, but a dictionary is kept and a deferred column stays so. The result lasts
 * no longer than the column, or than `memory`.
 */
export function selectRows(
  column: Column,
  rows: Int32Array,
  memory: Allocator,
  padded = false,
): Column {
  if (column.length === 0 || rows.length === 0) return takeColumn(column, rows, memory, padded);
  if (column instanceof DeferredColumn && !padded) return selectLater(column, rows, memory);
  const dictionary = dictionaryOf(column);
  if (!dictionary) return takeColumn(column, rows, memory, padded);
  const validity = column.validity || padded ? gatherBits(column.validity, rows, memory) : null;
  const codes = takeCodes(dictionary, rows, memory);
  return dictionaryColumn({ entries: dictionary.entries, codes }, validity, memory);
}

function selectLater(column: DeferredColumn, given: Int32Array, memory: Allocator): Column {
  // The caller may reuse its selection vector.
  const rows = memory.array(Int32Array, given.length, "any");
  rows.set(given);
  return new DeferredColumn(column.type, rows.length, {
    load() {
      const fetched = column.fetch(rows);
      return selectRows(fetched.column, fetched.rows, memory);
    },
    fetch: (some) => column.fetch(gatherFixed(rows, 1, some, memory)),
    settle,
  });
}

/** A deferred column whose source may give codes for any column. They are kept where that pays. */
export function deferredColumn(
  type: Type,
  length: number,
  source: Deferral,
): Column {
  return new DeferredColumn(type, length, { ...source, settle });
}

/** The column, gathered now unless its codes pay. */
function settle(column: Column): Column {
  const entries = dictionaryOf(column)?.entries;
  const pays = !entries || entries.offsets.length > 0 || entries.length <= MAX_NUMBER_ENTRIES;
  return pays ? column : makeColumn(column.type, column.length, column);
}

/** A column that stays as codes until its buffers are read, and is then gathered into `memory`. */
export function dictionaryColumn(
  dictionary: Dictionary,
  validity: Uint8Array | null,
  memory: Allocator,
): Column {
  const { entries, codes } = dictionary;
  return new DictionaryColumn(
    dictionary,
    validity,
    () => makeColumn(entries.type, codes.length, takeData(entries, codes, memory, false)),
  );
}

function takeCodes({ codes }: Dictionary, rows: Int32Array, memory: Allocator): Int32Array {
  return gatherFixed(codes, 1, rows, memory);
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
      return { values: gatherBits(values as Uint8Array, rows, memory) };
    case "binary":
      return gatherText(column, rows, memory);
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
    case "fixedSizeBinary":
      return { values: gatherFixed(values, storage.size, rows, memory) };
    default:
      return { values: gatherFixed(values, NUMBER_LAYOUTS[storage.kind].words, rows, memory) };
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
