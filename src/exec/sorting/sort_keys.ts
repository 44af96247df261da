// Key columns as the kernels read them. kernels/assembly/support/sort_keys.ts has their order.

import { type Batch, type Column, residentColumn } from "../../columns/mod.ts";
import * as Part from "../../kernels/constants/sort_keys.ts";
import type { HeapArena } from "../../kernels/mod.ts";
import { storageOf } from "../../types/mod.ts";
import type { SortColumn, SortOrder } from "../planning/physical.ts";

/** A list of `KeyPart`s in a heap. Keys of the same types have the same number of them. */
export interface KeyParts {
  readonly address: number;
  readonly count: number;
}

/** A part's kind, the size of its column's values, and its place within one. */
type PartLayout = readonly [kind: number, strideBytes: number, offsetBytes?: number];

const LAYOUTS: Readonly<Record<string, readonly PartLayout[]>> = {
  null: [],
  bool: [[Part.PART_BIT, 0]],
  int8: [[Part.PART_I8, 1]],
  int16: [[Part.PART_I16, 2]],
  int32: [[Part.PART_I32, 4]],
  int64: [[Part.PART_I64, 8]],
  uint8: [[Part.PART_U8, 1]],
  uint16: [[Part.PART_U16, 2]],
  uint32: [[Part.PART_U32, 4]],
  uint64: [[Part.PART_U64, 8]],
  float32: [[Part.PART_F32, 4]],
  float64: [[Part.PART_F64, 8]],
  decimal128: [[Part.PART_I64, 16, 8], [Part.PART_U64, 16]],
  binary: [[Part.PART_BYTES, 0]],
};

/** For keys of which only equality matters. */
export const ANY_ORDER: SortOrder = { desc: false, nullsFirst: false };

/** The batch's key columns alone, in the order of the keys. */
export function keysOf({ length, columns }: Batch, keys: readonly SortColumn[]): Batch {
  return { length, columns: keys.map(({ column }) => columns[column]) };
}

/** Describes the keys to the arena's kernels. Those that lie outside its heap are copied in. */
export function keyParts(
  keys: readonly Column[],
  orders: readonly SortOrder[],
  memory: HeapArena,
): KeyParts {
  const fields: number[] = [];
  keys.forEach((key, i) => {
    const { desc, nullsFirst } = orders[i];
    const column = residentColumn(key, memory);
    const [validity, values] = [memory.address(column.validity), memory.address(column.values)];
    const offsets = column.offsets.length > 0 ? column.offsets.byteOffset : 0;
    fields.push(Part.PART_BIT, nullsFirst ? 0 : -1, validity, 0, 0, 0);
    for (const [kind, strideBytes, offsetBytes = 0] of layoutsOf(column)) {
      fields.push(kind, desc ? -1 : 0, values + offsetBytes, strideBytes, offsets, validity);
    }
  });
  const parts = memory.output(Uint32Array, fields.length);
  parts.set(fields);
  return { address: parts.byteOffset, count: parts.byteLength / Part.PART_SIZE_BYTES };
}

function layoutsOf({ type }: Column): readonly PartLayout[] {
  const storage = storageOf(type);
  return storage.kind === "fixedSizeBinary"
    ? [[Part.PART_BYTES, storage.size]]
    : LAYOUTS[storage.kind];
}
