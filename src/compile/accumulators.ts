import type { Allocator, Column } from "../columns/mod.ts";
import type { Accumulator, CallExpr, StateCode } from "../expr/mod.ts";
import { findBuiltin } from "../functions/mod.ts";
import { CodeWriter } from "./code_writer.ts";
import { allocateOutput, finishOutput, type OutputBuffers, storeValue } from "./column_access.ts";

/** The states of all groups, as plain data. A group's cells lie together, to share a cache line. */
export interface GroupStates {
  cells: Float64Array;
  readonly extras: Map<number, unknown>;
}

/** The call's accumulator, or null if it works on whole groups instead. */
export function accumulatorOf(call: CallExpr): Accumulator | null {
  return call.fn.source === "builtin"
    ? findBuiltin(call.fn.name).accumulator?.(call) ?? null
    : null;
}

export function cellsPerGroup(accumulators: readonly Accumulator[]): number {
  return accumulators.reduce((total, { cellCount }) => total + cellCount, 0);
}

/** Names each accumulator's state for group `id` of the {@link GroupStates} called `states`. */
export function stateCodes(
  code: CodeWriter,
  accumulators: readonly Accumulator[],
  states: string,
  id: string,
): StateCode[] {
  if (accumulators.length === 0) return [];
  const cells = code.hoist("cells", `${states}.cells`);
  const extras = code.hoist("extras", `${states}.extras`);
  const base = code.define("base", `Math.imul(${id}, ${cellsPerGroup(accumulators)})`);
  return accumulators.map(({ cellCount }, i) => {
    const first = cellsPerGroup(accumulators.slice(0, i));
    const names = Array.from(
      { length: cellCount },
      (_, cell) => `${cells}[(${base} + ${first + cell}) | 0]`,
    );
    return { cells: names, extras, key: `${base} + ${first}` };
  });
}

/** The same for the only group. Its cells stay in variables, so that no row waits for a store. */
export function statesInVariables(
  code: CodeWriter,
  accumulators: readonly Accumulator[],
): StateCode[] {
  return accumulators.map(({ cellCount }, i) => {
    const first = cellsPerGroup(accumulators.slice(0, i));
    const cells = Array.from(
      { length: cellCount },
      (_, cell) => code.borrow("cell", `states.cells[${first + cell}]`),
    );
    return { cells, extras: code.hoist("extras", "states.extras"), key: String(first) };
  });
}

/** Adds another thread's states to `states`. `ids` gives the number that each of its groups has here. */
export type Merge = (states: GroupStates, others: GroupStates, ids: Int32Array) => void;

export function compileMerge(accumulators: readonly Accumulator[]): Merge {
  const code = new CodeWriter();
  code.add("for (let other = 0; other < ids.length; other++) {");
  const ours = stateCodes(code, accumulators, "states", "ids[other]");
  const theirs = stateCodes(code, accumulators, "others", "other");
  accumulators.forEach((accumulator, i) => accumulator.merge(code, ours[i], theirs[i]));
  code.add("}");
  return code.finish<Merge>("merge(states, others, ids)").run;
}

/** Gives the results of the groups from `first` up to `end`, a column per aggregate. */
export type Finish = (
  states: GroupStates,
  first: number,
  end: number,
  memory: Allocator,
) => Column[];

export function compileFinish(accumulators: readonly Accumulator[]): Finish {
  const code = new CodeWriter();
  code.add("for (let row = 0; row < length; row++) {");
  const states = stateCodes(code, accumulators, "states", "(first + row)");
  const results = accumulators.map((accumulator, i) => accumulator.finish(code, states[i]));
  results.forEach((result, i) => storeValue(code, `outputs[${i}]`, result, "row"));
  code.add("}");
  type Run = (states: GroupStates, first: number, length: number, outputs: OutputBuffers[]) => void;
  const { run } = code.finish<Run>("finish(states, first, length, outputs)");
  return (states, first, end, memory) => {
    const length = end - first;
    const outputs = results.map((result) => allocateOutput(result, length, memory));
    run(states, first, length, outputs);
    return results.map(({ type }, i) => finishOutput(type, outputs[i], length, length));
  };
}
