import { addGuarded } from "../../expr/mod.ts";
import { INT64 } from "../../types/mod.ts";
import { ANY, builtin, optional } from "../makers/mod.ts";

/** Which rows `count` counts: those with a value, those with null, or all. */
export type CountMode = "valid" | "null" | "all";

/** Its option is a {@link CountMode}. With no argument it counts all rows. */
export const count = builtin("count", {
  traits: { role: "aggregate" },
  takes: [optional(ANY)],
  resolve: (args, mode) => ({ type: INT64, args: mode === "all" ? [] : args }),
  accumulator: (call) => ({
    cellCount: 1,
    update(code, { cells: [total] }, [input]) {
      const counts = !input ? "true" : call.options === "null" ? `!${input.valid}` : input.valid;
      addGuarded(code, counts, () => code.add(`${total}++;`));
    },
    merge: (code, state, other) => code.add(`${state.cells[0]} += ${other.cells[0]};`),
    finish: (code, state) => ({
      type: INT64,
      valid: "true",
      value: code.define("count", state.cells[0]),
    }),
  }),
});
