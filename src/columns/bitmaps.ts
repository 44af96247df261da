// Whole bitmaps at a time, on kernels. A null bitmap has every bit set.

import { AND } from "../kernels/constants/operators.ts";
import type { HeapArena } from "../kernels/mod.ts";
import { getBit } from "./bits.ts";
import type { Column } from "./column.ts";

export type Bitmap = Uint8Array | null;

/** Room for a bitmap that a kernel writes. */
export function outputBits(length: number, memory: HeapArena): Uint8Array {
  return memory.output(Uint8Array, Math.ceil(length / 8));
}

/** Applies a function of two bits, which is a truth table from `kernels/constants/operators.ts`. */
export function combineBits(
  table: number,
  a: Bitmap,
  b: Bitmap,
  length: number,
  memory: HeapArena,
): Uint8Array {
  const target = outputBits(length, memory);
  memory.kernels.combineBits(
    table,
    memory.address(a),
    memory.address(b),
    length,
    target.byteOffset,
  );
  return target;
}

export function bothBits(
  a: Bitmap,
  b: Bitmap,
  length: number,
  memory: HeapArena,
): Bitmap {
  return a === null || b === null || a === b ? a ?? b : combineBits(AND, a, b, length, memory);
}

export function countBits(bits: Bitmap, length: number, memory: HeapArena): number {
  return bits === null ? length : memory.kernels.countBits(memory.address(bits), length);
}

/** The rows whose bits are set, as a selection vector. */
export function selectionOf(
  bits: Bitmap,
  length: number,
  memory: HeapArena,
): Int32Array {
  const address = memory.allocate(length * 4);
  const count = memory.kernels.selectBits(memory.address(bits), length, address);
  return memory.heap.view(Int32Array, address, count);
}

/** `first`, `first + step` and so on. */
export function sequence(
  first: number,
  step: number,
  length: number,
  memory: HeapArena,
): Int32Array {
  const target = memory.output(Int32Array, length);
  memory.kernels.fillSequence(first, step, length, target.byteOffset);
  return target;
}

/** A column's validity over `length` rows. A column of one row stands for all of them. */
export function validityOver(column: Column, length: number, memory: HeapArena): Bitmap {
  return spread(column.validity, column.length, length, memory);
}

/** The same for a Boolean column's values. */
export function valuesOver(column: Column, length: number, memory: HeapArena): Bitmap {
  return spread(column.values as Uint8Array, column.length, length, memory);
}

/** The rows where a Boolean is neither false nor null. */
export function trueRows(
  column: Column,
  length: number,
  memory: HeapArena,
): Bitmap {
  const validity = validityOver(column, length, memory);
  return bothBits(valuesOver(column, length, memory), validity, length, memory);
}

function spread(
  bits: Bitmap,
  ownLength: number,
  length: number,
  memory: HeapArena,
): Bitmap {
  if (bits === null || ownLength !== 1) return bits;
  return getBit(bits, 0) ? null : combineBits(0, null, null, length, memory);
}

/** The address of ids that are -1 where the bit is clear. Ids at address 0 are all 0. */
export function maskIds(ids: number, bits: Bitmap, length: number, memory: HeapArena): number {
  if (bits === null) return ids;
  const target = memory.allocate(length * 4);
  memory.kernels.maskIds(ids, memory.address(bits), length, target);
  return target;
}
