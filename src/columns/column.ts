import type { ArrayClass } from "../kernels/mod.ts";
import type { NumberStorageKind, Type } from "../types/mod.ts";

/** The typed arrays that hold a column's values. */
export type Values =
  | Int8Array
  | Int16Array
  | Int32Array
  | Uint8Array
  | Uint16Array
  | Uint32Array
  | Float32Array
  | Float64Array;

/**
 * A column in Arrow layout, as plain data. Which members are in use follows from
 * `storageOf(type)`. There is no Arrow `offset`: row 0 is at index 0 of every buffer, and only
 * `offsets` may start above zero. What lies under a null is arbitrary, but offsets never decrease.
 */
export interface Column {
  readonly type: Type;
  readonly length: number;
  /** One bit per row, set where there is a value; null if no row is null. Null columns have one. */
  readonly validity: Uint8Array | null;
  /** Numbers as {@link NUMBER_LAYOUTS} has them, booleans as bits, or the bytes of binary data. */
  readonly values: Values;
  /** `length + 1` positions in `values` (binary) or in the child (list). */
  readonly offsets: Int32Array;
  /** A list's items, or a struct's members. */
  readonly children: readonly Column[];
  /** The values of an `object` column. */
  readonly objects: readonly unknown[];
}

/** Columns of one length. Their names live in the plan. */
export interface Batch {
  readonly length: number;
  readonly columns: readonly Column[];
}

export type { ArrayClass };

/** Integers wider than 32 bits are several 32-bit words, low word first, to avoid `BigInt`. */
export const NUMBER_LAYOUTS: Record<
  NumberStorageKind,
  { Class: ArrayClass<Values>; words: number }
> = {
  int8: { Class: Int8Array, words: 1 },
  int16: { Class: Int16Array, words: 1 },
  int32: { Class: Int32Array, words: 1 },
  uint8: { Class: Uint8Array, words: 1 },
  uint16: { Class: Uint16Array, words: 1 },
  uint32: { Class: Uint32Array, words: 1 },
  float32: { Class: Float32Array, words: 1 },
  float64: { Class: Float64Array, words: 1 },
  int64: { Class: Int32Array, words: 2 },
  uint64: { Class: Int32Array, words: 2 },
  decimal128: { Class: Int32Array, words: 4 },
};

const NO_VALUES = new Uint8Array(0);
const NO_OFFSETS = new Int32Array(0);

/** Makes a column. Every column has the same shape, which keeps property access fast. */
export function makeColumn(
  type: Type,
  length: number,
  parts: Partial<Omit<Column, "type" | "length">>,
): Column {
  return {
    type,
    length,
    validity: parts.validity ?? null,
    values: parts.values ?? NO_VALUES,
    offsets: parts.offsets ?? NO_OFFSETS,
    children: parts.children ?? [],
    objects: parts.objects ?? [],
  };
}

/** Whether the row holds a value rather than null. */
export function isValid(column: Column, row: number): boolean {
  return column.validity === null || (column.validity[row >> 3] & (1 << (row & 7))) !== 0;
}

/** The same memory as another kind of typed array. Nothing is copied. */
export function viewAs<Array>(Class: ArrayClass<Array>, view: ArrayBufferView): Array {
  return new Class(view.buffer, view.byteOffset, view.byteLength / Class.BYTES_PER_ELEMENT);
}
