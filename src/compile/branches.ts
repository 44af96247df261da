// Puts the results of a conditional's two branches together. `mask` marks the rows of the first.

import {
  type Bitmap,
  type Column,
  combineBits,
  concatColumns,
  type Dictionary,
  dictionaryColumn,
  dictionaryOf,
  makeColumn,
  numberKindOf,
  operandOf,
  outputValues,
  sequence,
  validityOver,
  valuesOver,
  widthOfKind,
} from "../columns/mod.ts";
import { gatherBits } from "../columns/gather.ts";
import { AND, OR, SECOND_ONLY } from "../kernels/constants/operators.ts";
import type { HeapArena } from "../kernels/mod.ts";
import { storageOf, type Type } from "../types/mod.ts";

export function canBlend(type: Type): boolean {
  return storageOf(type).kind === "bool" || numberKindOf(type) !== undefined;
}

/** Each branch has been computed for every row. */
export function blend(
  mask: Uint8Array,
  branches: readonly Column[],
  length: number,
  memory: HeapArena,
): Column {
  const [{ type }] = branches;
  const blendBits = ([a, b]: Bitmap[]): Uint8Array => {
    const first = combineBits(AND, mask, a, length, memory);
    return combineBits(
      OR,
      first,
      combineBits(SECOND_ONLY, mask, b, length, memory),
      length,
      memory,
    );
  };
  const validities = branches.map((branch) => validityOver(branch, length, memory));
  const validity = validities.some((bits) => bits !== null) ? blendBits(validities) : null;
  const kind = numberKindOf(type);
  if (kind === undefined) {
    const values = blendBits(branches.map((branch) => valuesOver(branch, length, memory)));
    return makeColumn(type, length, { values, validity });
  }
  const [a, b] = branches.map((branch) => operandOf(branch, memory));
  const values = outputValues(type, length, memory);
  const operands = [a.address, a.step, b.address, b.step] as const;
  memory.kernels.blendValues(
    memory.address(mask),
    widthOfKind(kind),
    ...operands,
    length,
    values.byteOffset,
  );
  return makeColumn(type, length, { values, validity });
}

/**
 * Each branch has been computed for its own rows, of which the first has `firstCount`. The result
 * is a dictionary over both, so a choice among constants stays as codes.
 */
export function interleave(
  mask: Uint8Array,
  branches: readonly Column[],
  { length, firstCount }: { length: number; firstCount: number },
  memory: HeapArena,
): Column {
  const [a, b] = branches.map((branch, i) =>
    asDictionary(branch, i === 0 ? firstCount : length - firstCount, memory)
  );
  const entries = concatColumns(branches[0].type, [a.entries, b.entries], memory);
  const codes = memory.output(Int32Array, length);
  const [bits, first, second] = [mask, a.codes, b.codes].map((view) => memory.address(view));
  memory.kernels.interleaveCodes(bits, first, second, a.entries.length, length, codes.byteOffset);
  const validity = entries.validity && gatherBits(entries.validity, codes, memory);
  return dictionaryColumn({ entries, codes }, validity, memory);
}

/** Its entries' validity is that of its rows. */
function asDictionary(
  column: Column,
  length: number,
  memory: HeapArena,
): Dictionary {
  const own = dictionaryOf(column);
  const isUsable = own && own.entries.length < column.length && !column.validity &&
    !own.entries.validity;
  if (isUsable) return own;
  return { entries: column, codes: sequence(0, column.length === 1 ? 0 : 1, length, memory) };
}
