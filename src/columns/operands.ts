// Columns as kernels take them.

import * as Kind from "../kernels/constants/number_kinds.ts";
import { type HeapArena, heapOf } from "../kernels/mod.ts";
import { type NumberStorageKind, storageOf, type Type } from "../types/mod.ts";
import { sequence } from "./bitmaps.ts";
import { type Column, NUMBER_LAYOUTS } from "./column.ts";
import { dictionaryOf } from "./dictionary.ts";
import { residentColumn } from "./resident.ts";

const KINDS: Record<NumberStorageKind, number> = {
  int8: Kind.INT8,
  int16: Kind.INT16,
  int32: Kind.INT32,
  int64: Kind.INT64,
  uint8: Kind.UINT8,
  uint16: Kind.UINT16,
  uint32: Kind.UINT32,
  uint64: Kind.UINT64,
  float32: Kind.FLOAT32,
  float64: Kind.FLOAT64,
  decimal128: Kind.INT128,
};
const WIDTHS_BYTES = [1, 2, 4, 8, 1, 2, 4, 8, 4, 8, 16];

/** Values that a kernel steps through. A step of 0 is a constant, repeated over 64 bytes. */
export interface Operand {
  readonly address: number;
  readonly step: 0 | 1;
}

/** Text or binary data: `address` is that of its offsets. */
export interface TextOperand extends Operand {
  readonly bytes: number;
}

/** The kernels' name for how the type is stored, or undefined if that is not as a number. */
export function numberKindOf(type: Type): number | undefined {
  return KINDS[storageOf(type).kind as NumberStorageKind];
}

export function widthOfKind(kind: number): number {
  return WIDTHS_BYTES[kind];
}

/** Room for the values of a type that is stored as numbers. */
export function outputValues(
  type: Type,
  length: number,
  memory: HeapArena,
): Column["values"] {
  const { Class, words } = NUMBER_LAYOUTS[storageOf(type).kind as NumberStorageKind];
  return memory.output(Class, length * words);
}

/** A column of numbers. Integers may be asked for in a `kind` of 64 or 128 bits that holds them. */
export function operandOf(
  column: Column,
  memory: HeapArena,
  kind?: number,
): Operand {
  const own = numberKindOf(column.type)!;
  const widthBytes = widthOfKind(kind ?? own);
  let address = memory.address(column.values);
  if (kind !== undefined && kind !== own) {
    const widened = memory.allocate(column.length * widthBytes);
    memory.kernels.widenIntegers(own, address, column.length, kind === Kind.INT128, widened);
    address = widened;
  }
  if (column.length !== 1) return { address, step: 1 };
  const repeated = memory.allocate(64);
  memory.kernels.repeatValue(address, widthBytes, repeated);
  return { address: repeated, step: 0 };
}

/** A column of text or binary data, of fixed size or not. */
export function textOperandOf(column: Column, memory: HeapArena): TextOperand {
  const { values, offsets, length } = residentColumn(column, memory);
  const storage = storageOf(column.type);
  const ends = storage.kind === "fixedSizeBinary"
    ? sequence(0, storage.size, length + 1, memory)
    : offsets;
  return { address: ends.byteOffset, step: length === 1 ? 0 : 1, bytes: values.byteOffset };
}

/** The addresses of text, which is read through `codes` unless that is 0. Even one row is no constant. */
export function codedTextOf(
  column: Column,
  memory: HeapArena,
): { offsets: number; bytes: number; codes: number } {
  const dictionary = dictionaryOf(column);
  // Entries that lie elsewhere would be copied for each batch, however few it uses.
  const isCoded = dictionary && (heapOf(dictionary.entries.offsets) === memory.heap &&
      heapOf(dictionary.entries.values) === memory.heap ||
    dictionary.entries.length < column.length);
  const { address, bytes } = textOperandOf(isCoded ? dictionary.entries : column, memory);
  return { offsets: address, bytes, codes: isCoded ? memory.address(dictionary.codes) : 0 };
}

/** A kind that holds every value of these kinds of integer. It is their own if they are alike. */
export function commonKind(kinds: readonly number[]): number {
  if (kinds.every((kind) => kind === kinds[0])) return kinds[0];
  return kinds.some((kind) => kind === Kind.UINT64 || kind === Kind.INT128)
    ? Kind.INT128
    : Kind.INT64;
}
