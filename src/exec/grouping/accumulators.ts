import {
  type Bitmap,
  bothBits,
  countBits,
  maskIds,
  selectionOf,
  selectRows,
} from "../../columns/mod.ts";
import type { Accumulator, CallExpr, Update } from "../../expr/mod.ts";
import { findBuiltin } from "../../functions/mod.ts";

/** The call's accumulator, or null if it works on whole groups instead. */
export function accumulatorOf(call: CallExpr): Accumulator | null {
  return call.fn.source === "builtin"
    ? findBuiltin(call.fn.name).accumulator?.(call) ?? null
    : null;
}

/** Adds rows to their groups' states, but for those with a null that the aggregate ignores. */
export function accumulate(accumulator: Accumulator, update: Update): void {
  const { groups, args, length, memory } = update;
  const counted = accumulator.readsNulls
    ? null
    : args.reduce<Bitmap>((all, { validity }) => bothBits(all, validity, length, memory), null);
  const count = countBits(counted, length, memory);
  if (count === length) return accumulator.update(update);
  if (count === 0) return;
  if (groups !== 0) {
    return accumulator.update({ ...update, groups: maskIds(groups, counted, length, memory) });
  }
  const rows = selectionOf(counted, length, memory);
  const present = args.map((arg) => selectRows(arg, rows, memory));
  accumulator.update({ ...update, args: present, length: count });
}
