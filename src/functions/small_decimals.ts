// A decimal takes 128 bits, but most values need fewer than 64. Sums and products of those stay in
// 64 bits from one call to the next, with a bound on their size that rules out overflow. They are
// widened when other code first reads them.

import {
  addLazyParts,
  type Column,
  makeColumn,
  operandOf,
  outputValues,
  RESOLVE,
  type Values,
} from "../columns/mod.ts";
import type { VectorInput } from "../expr/mod.ts";
import * as Kind from "../kernels/constants/number_kinds.ts";
import { MULTIPLY } from "../kernels/constants/operators.ts";
import type { HeapArena } from "../kernels/mod.ts";
import { INT64, type Type } from "../types/mod.ts";

const MAX_BITS = 62;

/** Decimals without their point, as Int64. None, even in a null row, is further from 0 than 2^bits. */
interface Unscaled {
  readonly column: Column;
  readonly bits: number;
}

class SmallDecimals implements Column {
  readonly type: Type;
  readonly length: number;
  readonly validity: Uint8Array | null;
  declare readonly values: Values;
  declare readonly offsets: Int32Array;
  declare readonly children: readonly Column[];
  declare readonly objects: readonly unknown[];
  readonly #unscaled: Unscaled;
  readonly #memory: HeapArena;
  #wide: Column | undefined;

  constructor(type: Type, unscaled: Unscaled, memory: HeapArena) {
    this.type = type;
    this.length = unscaled.column.length;
    this.validity = unscaled.column.validity;
    this.#unscaled = unscaled;
    this.#memory = memory;
    addLazyParts(this, { validity: false });
  }

  get unscaled(): Unscaled {
    return this.#unscaled;
  }

  [RESOLVE](): Column {
    if (this.#wide) return this.#wide;
    const { type, length, validity } = this;
    const values = outputValues(type, length, this.#memory);
    const source = this.#unscaled.column.values.byteOffset;
    this.#memory.kernels.widenIntegers(Kind.INT64, source, length, true, values.byteOffset);
    return this.#wide = makeColumn(type, length, { values, validity });
  }
}

/** Adds, subtracts or multiplies two decimals, or gives null if a result might not fit 64 bits. */
export function smallArithmetic(
  operator: number,
  type: Type,
  { args, length, validity, memory }: VectorInput,
): Column | null {
  const [x, y] = args.map((arg) => unscaledOf(arg, memory));
  const bits = operator === MULTIPLY ? x.bits + y.bits : Math.max(x.bits, y.bits) + 1;
  if (bits > MAX_BITS) return null;
  const [a, b] = [operandOf(x.column, memory), operandOf(y.column, memory)];
  const operands = [a.address, a.step, b.address, b.step] as const;
  const values = outputValues(INT64, length, memory);
  const [{ kernels }, target] = [memory, values.byteOffset];
  if (operator === MULTIPLY) kernels.multiplySmall(...operands, length, target);
  else kernels.integerArithmetic(Kind.INT64, operator, ...operands, 0, 0, length, target);
  const column = makeColumn(INT64, length, { values, validity });
  return new SmallDecimals(type, { column, bits }, memory);
}

/** The same integers as another type of decimal, or null unless they are still in 64 bits. */
export function retypedIfSmall(column: Column, type: Type, memory: HeapArena): Column | null {
  return column instanceof SmallDecimals ? new SmallDecimals(type, column.unscaled, memory) : null;
}

/** Columns that compare as these do: as Int64 if one is in that form, and the other fits it. */
export function narrowestAlike(columns: readonly Column[], memory: HeapArena): readonly Column[] {
  if (!columns.some((column) => column instanceof SmallDecimals)) return columns;
  if (!columns.every(({ type }) => type.kind === "decimal128")) return columns;
  const all = columns.map((column) => unscaledOf(column, memory));
  return all.every(({ bits }) => bits <= MAX_BITS) ? all.map(({ column }) => column) : columns;
}

/** Its values mean nothing if `bits` is over {@link MAX_BITS}. */
function unscaledOf(decimals: Column, memory: HeapArena): Unscaled {
  if (decimals instanceof SmallDecimals) return decimals.unscaled;
  const { length } = decimals;
  const values = outputValues(INT64, length, memory);
  const bits = memory.kernels.lowHalves(memory.address(decimals.values), length, values.byteOffset);
  return { column: makeColumn(INT64, length, { values }), bits };
}
