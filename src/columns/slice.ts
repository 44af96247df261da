import { storageOf } from "../types/mod.ts";
import { sliceBits } from "./bits.ts";
import { type Batch, type Column, makeColumn, NUMBER_LAYOUTS } from "./column.ts";
import { DeferredColumn, loaded } from "./deferred.ts";
import { DictionaryColumn, dictionaryOf } from "./dictionary.ts";
import { HEAP } from "./memory.ts";

/** Rows `start` to `end`. Values are shared; only bitmaps and object lists may be copied. */
export function sliceColumn(column: Column, start: number, end: number): Column {
  if (start === 0 && end === column.length) return column;
  const length = end - start;
  if (column instanceof DeferredColumn) {
    return new DeferredColumn(column.type, length, {
      load: () => sliceColumn(loaded(column), start, end),
      fetch: (rows) => column.fetch(start === 0 ? rows : rows.map((row) => row + start)),
    });
  }
  const validity = column.validity && sliceBits(column.validity, start, length, HEAP);
  const dictionary = dictionaryOf(column);
  if (dictionary) {
    const sliced = { entries: dictionary.entries, codes: dictionary.codes.subarray(start, end) };
    const flatten = (): Column => makeColumn(column.type, length, sliceData(column, start, end));
    return new DictionaryColumn(sliced, validity, flatten);
  }
  return makeColumn(column.type, length, { ...sliceData(column, start, end), validity });
}

/** Rows `start` to `end` of every column. */
export function sliceBatch(batch: Batch, start: number, end: number): Batch {
  return { length: end - start, columns: batch.columns.map((c) => sliceColumn(c, start, end)) };
}

/** The batch in pieces of at most `rows` rows. An empty batch has no pieces. */
export function* splitBatch(batch: Batch, rows: number): Generator<Batch> {
  for (let start = 0; start < batch.length; start += rows) {
    yield sliceBatch(batch, start, Math.min(batch.length, start + rows));
  }
}

function sliceData(column: Column, start: number, end: number): Partial<Column> {
  const { values, offsets, children } = column;
  const storage = storageOf(column.type);
  switch (storage.kind) {
    case "null":
      return {};
    case "bool":
      return { values: sliceBits(values as Uint8Array, start, end - start, HEAP) };
    case "binary":
    case "list":
      return { values, children, offsets: offsets.subarray(start, end + 1) };
    case "fixedSizeBinary":
      return { values: values.subarray(start * storage.size, end * storage.size) };
    case "fixedSizeList":
      return { children: [sliceColumn(children[0], start * storage.size, end * storage.size)] };
    case "struct":
      return { children: children.map((child) => sliceColumn(child, start, end)) };
    case "object":
      return { objects: column.objects.slice(start, end) };
    default: {
      const { words } = NUMBER_LAYOUTS[storage.kind];
      return { values: values.subarray(start * words, end * words) };
    }
  }
}
