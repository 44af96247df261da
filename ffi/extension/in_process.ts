import {
  type Allocator,
  Arena,
  type Column,
  concatColumns,
  copyColumn,
  sliceColumn,
} from "../../src/columns/mod.ts";
import type { GroupedInput } from "../../src/expr/mod.ts";
import { type Field, typeName } from "../../src/types/mod.ts";
import { processIdentity } from "../system.ts";
import { AbiFault, Caller, makeStep, type Step } from "./caller.ts";
import { Instance } from "./library.ts";
import type { NativeRef, Venue } from "./reference.ts";

/** How many one-row results are kept apart before they are joined into one column. */
const GROUPS_PER_PIECE = 1024;

/** Runs native code in this process, on the thread that asks. */
export const IN_PROCESS: Venue = {
  open(path) {
    const instance = Instance.acquire(path);
    const refs = instance.entries.map(({ name, role }, index): NativeRef => {
      const loaded = { process: processIdentity(), address: instance.address, index };
      return { source: "native", name, path, role, isolated: false, loaded };
    });
    return { name: instance.name, refs, release: () => instance.release() };
  },

  plan(ref, inputs) {
    const caller = new Caller(ref, () => {});
    try {
      const result = caller.ask("get_return_field", inputs);
      if (ref.role === "scalar") return { inputs, result, state: null };
      const state = caller.ask("get_state_schema", inputs).type;
      if (state.kind === "struct") return { inputs, result, state };
      throw new AbiFault(
        "extension",
        `The native aggregate ${ref.name} declares its state as ${typeName(state)}, ` +
          "where the ABI wants a struct. Fix the extension, or tell its author.",
      );
    } finally {
      caller.close();
    }
  },

  scalar(ref, { inputs, result }, context) {
    const step = makeStep("call", inputs, result.type);
    const caller = new Caller(ref, (message) => context.warn(message));
    return {
      call: ({ args, length, memory }) => caller.run(step, args, length, memory),
      close: () => caller.close(),
    };
  },

  aggregate(ref, { inputs, result, state }, context) {
    const states: Field[] = [{ name: "state", type: state! }];
    const reduce = makeStep("aggregate", inputs, state!);
    const combine = makeStep("combine", states, state!);
    const finalize = makeStep("finalize", states, result.type);
    const caller = new Caller(ref, (message) => context.warn(message));
    return {
      stateType: state!,
      reduce: (input) => runPerGroup(caller, reduce, input),
      combine: (input) => runPerGroup(caller, combine, input),
      finalize(column: Column, memory: Allocator) {
        const bounds = Int32Array.from({ length: column.length + 1 }, (_, row) => row);
        return runPerGroup(caller, finalize, { args: [column], bounds, memory });
      },
      close: () => caller.close(),
    };
  },
};

/** The ABI knows nothing of groups, so each one is a call that gives one row. */
function runPerGroup(caller: Caller, step: Step, { args, bounds, memory }: GroupedInput): Column {
  const pieces: Column[] = [];
  const rows: Column[] = [];
  const rowMemory = new Arena();
  for (let group = 0; group + 1 < bounds.length; group++) {
    const slices = args.map((arg) => sliceColumn(arg, bounds[group], bounds[group + 1]));
    const isCombined = step.member === "combine" && slices[0].length === 1;
    rows.push(
      isCombined ? slices[0] : copyColumn(caller.run(step, slices, 1, rowMemory), rowMemory),
    );
    if (rows.length === GROUPS_PER_PIECE) {
      pieces.push(concatColumns(step.type, rows.splice(0), memory));
      rowMemory.reset();
    }
  }
  return concatColumns(step.type, [...pieces, ...rows], memory);
}
