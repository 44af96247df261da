// A set of constants, built by kernels on each thread that tests against it. Integers that lie close
// together are a bitmap. All else is a hash table of the values' bytes.

import {
  type Column,
  countBits,
  numberKindOf,
  operandOf,
  selectionOf,
  takeColumn,
} from "../columns/mod.ts";
import { inlineForm } from "../expr/mod.ts";
import { INT128, INT64 } from "../kernels/constants/number_kinds.ts";
import type { HeapArena } from "../kernels/mod.ts";
import { keyRows } from "./row_keys.ts";

/** A bitmap is used if it is no larger than a hash table, or fits the processor's cache anyway. */
const [BITS_PER_MEMBER, SMALL_BITS] = [256, 1 << 20];
const MAX_BITS = 1 << 30;

/** Writes a bit for each row that is in the set. */
export type Probe = (column: Column, memory: HeapArena, target: number) => void;

/** The set of the items that are not null. It lies in `held`. */
export function setOf(items: Column, held: HeapArena): Probe {
  const members = countBits(items.validity, items.length, held) === items.length
    ? items
    : takeColumn(items, selectionOf(items.validity, items.length, held), held);
  const form = inlineForm(items.type);
  const areIntegers = (form === "narrow" || form === "wide") && numberKindOf(items.type) !== INT128;
  return (areIntegers && members.length > 0 ? bitSetOf(members, held) : null) ??
    keySetOf(members, held);
}

function bitSetOf(members: Column, held: HeapArena): Probe | null {
  const { address } = operandOf(members, held, INT64);
  const bounds = held.output(BigInt64Array, 2);
  held.kernels.boundIntegers(address, members.length, bounds.byteOffset);
  const [least, size] = [bounds[0], Number(bounds[1] - bounds[0]) + 1];
  if (size > Math.min(MAX_BITS, Math.max(SMALL_BITS, members.length * BITS_PER_MEMBER))) {
    return null;
  }
  const bits = zeroed((size >> 3) + 1, held);
  held.kernels.fillBitSet(address, members.length, least, bits);
  return (column, memory, target) => {
    const values = operandOf(column, memory, INT64).address;
    held.kernels.probeBitSet(values, column.length, least, bits, size, target);
  };
}

function keySetOf(members: Column, held: HeapArena): Probe {
  // Slots that are mostly free let a miss end at the first.
  const bits = 32 - Math.clz32(members.length) + (members.length < 1 << 14 ? 3 : 1);
  const [slots, keys] = [zeroed(8 * 2 ** bits, held), keyRows(members, held)];
  held.kernels.fillKeySet(...keys, members.length, slots, bits);
  return (column, memory, target) =>
    held.kernels.probeKeySet(
      ...keyRows(column, memory),
      column.length,
      slots,
      bits,
      ...keys,
      target,
    );
}

function zeroed(sizeBytes: number, memory: HeapArena): number {
  const address = memory.allocate(sizeBytes);
  memory.kernels.fillBytes(address, 0, sizeBytes);
  return address;
}
