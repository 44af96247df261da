// The arguments and results of functions that run on kernels.

import {
  checkOffset,
  type Column,
  makeColumn,
  numberKindOf,
  type Operand,
  operandOf,
  outputBits,
  outputValues,
  textOperandOf,
  type Whole,
  wholeReader,
  widthOfKind,
  writeWhole,
} from "../columns/mod.ts";
import type { VectorInput } from "../expr/mod.ts";
import { INT128, INT64, UINT64 } from "../kernels/constants/number_kinds.ts";
import type { HeapArena } from "../kernels/mod.ts";
import { BOOL, STRING, type Type } from "../types/mod.ts";

export const MAX_INT64: bigint = 2n ** 63n - 1n;
/** A text result is first given room for no more than this, in case it needs far less. */
export const MAX_GUESSED_BYTES: number = 1 << 28;

type Rows = Pick<VectorInput, "length" | "validity" | "memory">;

/** A column of text as a kernel takes it. */
export function textArguments(
  column: Column,
  memory: HeapArena,
): [offsets: number, step: number, bytes: number] {
  const { address, step, bytes } = textOperandOf(column, memory);
  // Kernels read a little even of no bytes, whose view may lie anywhere.
  return [address, step, column.values.length === 0 ? address : bytes];
}

/** The same, for a kernel that takes no constant in that place. */
export function textRows(column: Column, memory: HeapArena): [offsets: number, bytes: number] {
  const [offsets, , bytes] = textArguments(column, memory);
  return [offsets, bytes];
}

export function textSizeBytes({ offsets, values, length }: Column): number {
  return offsets.length === 0 ? values.length : offsets[length] - offsets[0];
}

/** Integers as an Int64 operand. One that is too large becomes the largest. */
export function countArguments(column: Column, memory: HeapArena): [values: number, step: number] {
  const { address, step } = numberKindOf(column.type) === UINT64
    ? saturated(column, memory)
    : operandOf(column, memory, INT64);
  return [address, step];
}

function saturated(column: Column, memory: HeapArena): Operand {
  const [read, values] = [wholeReader(column), memory.output(Int32Array, 2 * column.length)];
  for (let row = 0; row < column.length; row++) {
    writeWhole(values, row, 2, read(row) > MAX_INT64 ? MAX_INT64 : read(row));
  }
  return { address: values.byteOffset, step: column.length === 1 ? 0 : 1 };
}

/** Integers of 64 bits, or of 128 if those do not hold them all. */
export function integerRows(column: Column, memory: HeapArena): [values: number, isWide: boolean] {
  const isWide = [UINT64, INT128].includes(numberKindOf(column.type)!);
  return [operandOf(column, memory, isWide ? INT128 : INT64).address, isWide];
}

export function clampToInt64(value: Whole): bigint {
  return value > MAX_INT64 ? MAX_INT64 : value < -MAX_INT64 ? -MAX_INT64 - 1n : BigInt(value);
}

export function widthOfType(type: Type): number {
  return widthOfKind(numberKindOf(type)!);
}

/** A result that is stored as numbers, which `write` puts at an address. */
export function numberResult(
  type: Type,
  { length, validity, memory }: Rows,
  write: (target: number) => void,
): Column {
  const values = outputValues(type, length, memory);
  write(values.byteOffset);
  return makeColumn(type, length, { values, validity });
}

/** A Boolean result, whose bits are clear until `write` sets them. */
export function booleanResult(
  { length, validity, memory }: Rows,
  write: (target: number) => void,
): Column {
  const values = outputBits(length, memory);
  memory.kernels.fillBytes(values.byteOffset, 0, values.length);
  write(values.byteOffset);
  return makeColumn(BOOL, length, { values, validity });
}

/**
 * A result of new text. `write` puts its offsets at `ends` and its bytes at `target`, and gives
 * their total length. If that is more than `capacity`, it is called once more.
 */
export function textResult(
  type: Type,
  { length, validity, memory }: Rows,
  expectedBytes: number,
  write: (ends: number, target: number, capacity: number) => number | void,
): Column {
  const offsets = memory.output(Int32Array, length + 1);
  offsets[0] = 0;
  for (let capacity = checkOffset(Math.ceil(expectedBytes));;) {
    const target = memory.allocate(capacity);
    const sizeBytes = write(offsets.byteOffset, target, capacity) ?? offsets[length];
    if (sizeBytes <= capacity) {
      const values = memory.heap.view(Uint8Array, target, sizeBytes);
      return makeColumn(type, length, { offsets, values, validity });
    }
    capacity = checkOffset(sizeBytes);
  }
}

/** A result made of parts of the text at `bytes`, which `choose` notes as `gatherOffsets` does. */
export function cutResult(
  { length, validity, memory }: Rows,
  bytes: number,
  choose: (starts: number, ends: number) => number,
): Column {
  const [starts, offsets] = [memory.allocate(length * 4), memory.output(Int32Array, length + 1)];
  offsets[0] = 0;
  const values = memory.output(Uint8Array, checkOffset(choose(starts, offsets.byteOffset)));
  memory.kernels.gatherBytes(bytes, starts, offsets.byteOffset, length, values.byteOffset);
  return makeColumn(STRING, length, { offsets, values, validity });
}
