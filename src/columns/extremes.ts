import { withScratch } from "../kernels/mod.ts";
import { storageOf } from "../types/mod.ts";
import { countBits } from "./bitmaps.ts";
import type { Column } from "./column.ts";
import { numberKindOf } from "./operands.ts";
import { residentColumn } from "./resident.ts";

export interface Extremes {
  /** Where the least and the greatest value are, NaN aside. Null if there is no other value. */
  readonly rows: readonly [number, number] | null;
  readonly hasNan: boolean;
  readonly hasNulls: boolean;
}

/** Takes a pass over a column that is stored as numbers or as bytes. For any other it gives null. */
export function extremesOf(column: Column): Extremes | null {
  const kind = numberKindOf(column.type);
  if (kind === undefined && storageOf(column.type).kind !== "binary") return null;
  return withScratch((scratch) => {
    const { values, offsets, validity, length } = residentColumn(column, scratch);
    const found = scratch.output(Int32Array, 3).fill(-1);
    const rest = [values.byteOffset, scratch.address(validity), length, found.byteOffset] as const;
    if (kind === undefined) scratch.kernels.findExtremeBytes(offsets.byteOffset, ...rest);
    else scratch.kernels.findExtremes(kind, ...rest);
    return {
      rows: found[0] < 0 ? null : [found[0], found[1]],
      hasNan: found[2] >= 0,
      hasNulls: countBits(validity, length, scratch) < length,
    };
  });
}
