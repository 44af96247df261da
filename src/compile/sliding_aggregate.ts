import type { Allocator, Column } from "../columns/mod.ts";
import type { Accumulator, StateCode } from "../expr/mod.ts";
import { type GroupStates, stateCodes } from "./accumulators.ts";
import { CodeWriter } from "./code_writer.ts";
import {
  allocateOutput,
  finishOutput,
  loadValue,
  type OutputBuffers,
  storeValue,
} from "./column_access.ts";

/** For each row, the rows from `starts[row]` up to `ends[row]`. Neither bound ever moves back. */
export interface Frames {
  readonly starts: Int32Array;
  readonly ends: Int32Array;
}

type Run = (
  columns: readonly Column[],
  frames: Frames,
  states: GroupStates,
  output: OutputBuffers,
) => void;

/** The states' numbers. Those of single rows follow. */
const [RESULT, TAIL, FIRST_SUFFIX] = [0, 1, 2];

/**
 * The aggregate of every frame, in time that does not depend on the frames' width.
 *
 * A frame is a head and a tail. The tail has one state, which grows. The head has a state for each
 * of its suffixes, so it can shrink without subtracting, which floats and `max` could not do. When
 * the head is used up, the tail becomes the head.
 */
export function slideAggregate(
  accumulator: Accumulator,
  args: readonly Column[],
  frames: Frames,
  memory: Allocator,
): Column {
  const code = new CodeWriter();
  const state = (id: string | number): StateCode =>
    stateCodes(code, [accumulator], "states", `(${id})`)[0];
  const cleared = (id: string | number): StateCode => {
    const target = state(id);
    target.cells.forEach((cell, i) =>
      code.add(
        `${cell} = 0;`,
        `if (${target.extras}.size > 0) ${target.extras}.delete(${target.key} + ${i});`,
      )
    );
    return target;
  };
  const addRow = (target: StateCode, row: string): void => {
    const values = args.map(({ type, validity }, i) =>
      loadValue(code, { source: `columns[${i}]`, type, nullable: validity !== null }, row)
    );
    accumulator.update(code, target, values);
  };
  const suffix = (row: string): string => `${FIRST_SUFFIX} + ${row} - first`;

  code.add("const { starts, ends } = frames;", "let first = 0, middle = 0, last = 0;");
  code.add(
    "for (let at = 0; at < starts.length; at++) {",
    "const start = starts[at], end = ends[at];",
  );
  code.add("if (at === 0 || start !== starts[at - 1] || end !== ends[at - 1]) {");
  code.add("if (start >= last) {", "middle = last = start;");
  cleared(TAIL);
  code.add("}", "for (; last < end; last++) {");
  addRow(state(TAIL), "last");
  code.add("}", "if (start > middle) {", "first = start;", "middle = last;");
  code.add("for (let row = last - 1; row >= start; row--) {");
  const own = cleared(suffix("row"));
  addRow(own, "row");
  code.add("if (row + 1 < last) {");
  accumulator.merge(code, own, state(suffix("row + 1")));
  code.add("}", "}");
  cleared(TAIL);
  code.add("}");
  const whole = cleared(RESULT);
  code.add("if (start < middle) {");
  accumulator.merge(code, whole, state(suffix("start")));
  code.add("}");
  accumulator.merge(code, whole, state(TAIL));
  code.add("}");
  const result = accumulator.finish(code, state(RESULT));
  storeValue(code, "output", result, "at");
  code.add("}");

  const { length } = frames.starts;
  const cells = memory.array(
    Float64Array,
    (FIRST_SUFFIX + widestHead(frames)) * accumulator.cellCount,
  );
  const output = allocateOutput(result, length, memory);
  const { run } = code.finish<Run>("slide(columns, frames, states, output)");
  run(args, frames, { cells, extras: new Map() }, output);
  return finishOutput(result.type, output, length, length);
}

/** Only a frame that drops some rows of the one before, but not all, can need a head. */
function widestHead({ starts, ends }: Frames): number {
  let widest = 0;
  for (let at = 1; at < starts.length; at++) {
    const hasSlid = starts[at] > starts[at - 1] && starts[at] < ends[at - 1];
    if (hasSlid) widest = Math.max(widest, ends[at] - starts[at]);
  }
  return widest;
}
