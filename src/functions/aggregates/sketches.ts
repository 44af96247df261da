// HyperLogLog. A state lists only the registers that are set, so a small group stays small.

import { type Allocator, type Column, isValid, makeColumn } from "../../columns/mod.ts";
import { withScratch } from "../../kernels/mod.ts";
import { INT32, INT64 } from "../../types/mod.ts";
import { hashRows } from "../hashing/hashes.ts";
import { ANY, buildResult, builtin } from "../makers/mod.ts";
import { listOf, RowList, toListColumn } from "../list_layout.ts";

/** This many registers give a standard error of 0.8 %. */
const REGISTER_BITS = 14;
const REGISTER_COUNT = 1 << REGISTER_BITS;
/** An entry is a register's number, and below it the register's rank in this many bits. */
const RANK_BITS = 6;
const RANK_MASK = (1 << RANK_BITS) - 1;
const STATE = listOf(INT32);

/** A state for each group, from the entries between its bounds. An entry of rank 0 is none. */
function sketch(entries: ArrayLike<number>, bounds: Int32Array, memory: Allocator): Column {
  const [ranks, kept] = [new Uint8Array(REGISTER_COUNT), new RowList(memory)];
  const offsets = memory.array(Int32Array, bounds.length);
  for (let group = 0; group < bounds.length - 1; group++) {
    const touched: number[] = [];
    for (let i = bounds[group]; i < bounds[group + 1]; i++) {
      const register = entries[i] >> RANK_BITS;
      const rank = entries[i] & RANK_MASK;
      if (rank <= ranks[register]) continue;
      if (ranks[register] === 0) touched.push(register);
      ranks[register] = rank;
    }
    for (const register of touched) {
      kept.add((register << RANK_BITS) | ranks[register]);
      ranks[register] = 0;
    }
    offsets[group + 1] = kept.length;
  }
  const items = makeColumn(INT32, kept.length, { values: kept.finish() });
  return toListColumn(STATE, { length: bounds.length - 1, validity: null, offsets, items });
}

/** Ertl's estimator, which needs no switch between small and large counts. */
function estimate(entries: Column["values"]): number {
  if (entries.length === 0) return 0;
  let empty = 1 - entries.length / REGISTER_COUNT;
  let total = empty;
  for (let weight = 1; empty > 0; weight *= 2) total += (empty *= empty) * weight;
  for (const entry of entries) total += 2 ** -(entry & RANK_MASK) / REGISTER_COUNT;
  return Math.round(REGISTER_COUNT / (2 * Math.LN2 * total));
}

export const approxCountDistinct = builtin("approxCountDistinct", {
  traits: { role: "aggregate" },
  takes: [ANY],
  resolve: () => ({ type: INT64 }),
  openAggregate: (call) => ({
    stateType: STATE,
    reduce({ args, bounds, memory }) {
      const hashes = withScratch((scratch) => hashRows(args, 0, scratch).slice());
      const entries = memory.array(Int32Array, args[0].length).map((_, row) => {
        const register = hashes[2 * row] & (REGISTER_COUNT - 1);
        return isValid(args[0], row)
          ? (register << RANK_BITS) | (Math.clz32(hashes[2 * row + 1]) + 1)
          : 0;
      });
      return sketch(entries, bounds, memory);
    },
    combine: ({ args: [{ children, offsets }], bounds, memory }) =>
      sketch(children[0].values, bounds.map((state) => offsets[state]), memory),
    finalize: ({ length, offsets, children: [{ values }] }, memory) =>
      buildResult(
        call,
        length,
        memory,
        (row) => estimate(values.subarray(offsets[row], offsets[row + 1])),
      ),
  }),
});
