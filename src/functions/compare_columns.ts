// Comparisons on kernels. NaN equals itself, and sorts after every number.

import {
  type Column,
  combineBits,
  commonKind,
  numberKindOf,
  operandOf,
  outputBits,
  textOperandOf,
  valuesOver,
} from "../columns/mod.ts";
import { inlineForm } from "../expr/mod.ts";
import { ALL_BITS, SAME, SECOND_ONLY } from "../kernels/constants/operators.ts";
import type { HeapArena, KernelName } from "../kernels/mod.ts";
import type { Type } from "../types/mod.ts";
import { narrowestAlike } from "./small_decimals.ts";

/** Every comparison is one of two, perhaps with its operands swapped or its result negated. */
export interface Relation {
  readonly isLess: boolean;
  readonly swaps?: boolean;
  readonly negates?: boolean;
}

export function comparingKernel(type: Type): KernelName {
  const form = inlineForm(type);
  return form === "bytes" ? "compareText" : form === "bool" ? "combineBits" : "compareNumbers";
}

/** The rows where the relation holds, whatever is null. A column of one row stands for all. */
export function compareColumns(
  { isLess, swaps, negates }: Relation,
  operands: readonly Column[],
  length: number,
  memory: HeapArena,
): Uint8Array {
  const columns = narrowestAlike(swaps ? operands.toReversed() : operands, memory);
  const kernel = comparingKernel(columns[0].type);
  if (kernel === "combineBits") {
    const [a, b] = columns.map((column) => valuesOver(column, length, memory));
    const table = (isLess ? SECOND_ONLY : SAME) ^ (negates ? ALL_BITS : 0);
    return combineBits(table, a, b, length, memory);
  }
  const target = outputBits(length, memory);
  const rest = [negates ? -1 : 0, length, target.byteOffset] as const;
  if (kernel === "compareText") {
    const [a, b] = columns.map((column) => textOperandOf(column, memory));
    memory.kernels.compareText(
      isLess,
      a.address,
      a.step,
      a.bytes,
      b.address,
      b.step,
      b.bytes,
      ...rest,
    );
  } else {
    const kind = commonKind(columns.map(({ type }) => numberKindOf(type)!));
    const [a, b] = columns.map((column) => operandOf(column, memory, kind));
    memory.kernels.compareNumbers(kind, isLess, a.address, a.step, b.address, b.step, ...rest);
  }
  return target;
}
