// Columns from the members of fixed-size records in a heap, such as the rows of a hash table.

import type { HeapArena } from "../kernels/mod.ts";
import { storageOf, type Type } from "../types/mod.ts";
import { type Bitmap, countBits, outputBits } from "./bitmaps.ts";
import { type Column, makeColumn } from "./column.ts";
import { checkOffset } from "./memory.ts";
import { numberKindOf, outputValues, widthOfKind } from "./operands.ts";

/** One member of some records: where it is in the first, and how far apart they are. */
export interface Strided {
  readonly address: number;
  readonly stride: number;
}

/** A value's size in a record. Text is a cell, as in kernels/assembly/support/cells.ts. */
export function memberBytes(type: Type): number {
  const storage = storageOf(type);
  if (storage.kind === "binary") return 16;
  if (storage.kind === "fixedSizeBinary") return storage.size;
  return storage.kind === "null"
    ? 0
    : storage.kind === "bool"
    ? 1
    : widthOfKind(numberKindOf(type)!);
}

/** Where a column's values are in the heap, {@link memberBytes} each. It must not be text. */
export function fixedValuesOf(column: Column, memory: HeapArena): number {
  const address = memory.address(column.values);
  if (storageOf(column.type).kind !== "bool") return address;
  const bytes = memory.allocate(column.length);
  memory.kernels.encodeBits(address, column.length, bytes, 1);
  return bytes;
}

export function decodeColumn(
  type: Type,
  { address, stride }: Strided,
  { length, validity }: { length: number; validity: Bitmap },
  memory: HeapArena,
): Column {
  const { kernels } = memory;
  const { kind } = storageOf(type);
  if (kind === "null") return makeColumn(type, length, { validity });
  if (kind === "bool") {
    const values = outputBits(length, memory);
    kernels.decodeFlags(address, stride, 1n, 0, length, values.byteOffset);
    return makeColumn(type, length, { values, validity });
  }
  if (kind === "binary") {
    const offsets = memory.output(Int32Array, length + 1);
    const sizeBytes = kernels.decodeOffsets(address, stride, length, offsets.byteOffset);
    const values = memory.output(Uint8Array, checkOffset(sizeBytes));
    kernels.decodeText(address, stride, length, values.byteOffset);
    return makeColumn(type, length, { offsets, values, validity });
  }
  const width = memberBytes(type);
  const values = kind === "fixedSizeBinary"
    ? memory.output(Uint8Array, length * width)
    : outputValues(type, length, memory);
  kernels.copyStrided(address, stride, width, length, values.byteOffset, width);
  return makeColumn(type, length, { values, validity });
}

/** A record is valid if its 8 bytes have some bit of `mask`, or if that `marksNull`, none. */
export function decodeValidity(
  { address, stride }: Strided,
  { mask = -1n, marksNull = false }: { mask?: bigint; marksNull?: boolean },
  length: number,
  memory: HeapArena,
): Bitmap {
  const bits = outputBits(length, memory);
  memory.kernels.decodeFlags(address, stride, mask, marksNull ? -1 : 0, length, bits.byteOffset);
  return countBits(bits, length, memory) === length ? null : bits;
}
