import {
  batchSizeBytes,
  type Column,
  dictionaryOf,
  makeColumn,
  residentColumn,
  takeColumn,
} from "../../columns/mod.ts";
import { type HeapArena, withScratch } from "../../kernels/mod.ts";
import { NULL, storageOf } from "../../types/mod.ts";

/** A heap never shrinks, so a larger column is gathered where it lies, which is slower. */
const MAX_COPIED_BYTES = 32 << 20;

/** The column where kernels can read it, unless it is nested, a dictionary, or very large. */
export function inHeap(column: Column, memory: HeapArena): Column {
  return fitsHeap(column) ? residentColumn(column, memory) : column;
}

/** All of a column's rows in another order. */
export function permuted(column: Column, rows: Int32Array, memory: HeapArena): Column {
  return withScratch((scratch) => {
    const source = inHeap(column, scratch);
    const { type, length, validity } = source;
    if (storageOf(type).kind !== "binary" || !fitsHeap(source)) {
      return takeColumn(source, rows, memory);
    }
    const offsets = memory.output(Int32Array, length + 1);
    const values = memory.output(Uint8Array, source.offsets[length] - source.offsets[0]);
    memory.kernels.permuteText(
      source.offsets.byteOffset,
      scratch.address(source.values),
      scratch.address(rows),
      length,
      offsets.byteOffset,
      values.byteOffset,
    );
    const nulls = takeColumn(makeColumn(NULL, length, { validity }), rows, memory);
    return makeColumn(type, length, { validity: nulls.validity, offsets, values });
  });
}

function fitsHeap(column: Column): boolean {
  return !dictionaryOf(column) && column.children.length === 0 && column.objects.length === 0 &&
    batchSizeBytes({ length: column.length, columns: [column] }) <= MAX_COPIED_BYTES;
}
