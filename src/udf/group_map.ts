import { type Column, makeColumn } from "../columns/mod.ts";
import { type CallExpr, callOf, type Expr, type FunctionDefinition } from "../expr/mod.ts";
import type { Type } from "../types/mod.ts";
import type { CallShape } from "./arguments.ts";
import { registerUdf } from "./registry.ts";
import type { UdfRef } from "./user_function.ts";

/** An aggregate that lists each group's rows. It stays on one thread, which keeps them in order. */
export const GROUP_ROWS: FunctionDefinition = {
  ref: { source: "udf", name: "groupRows" },
  traits: { role: "aggregate", pure: true, fallible: false, pinned: true },
  resolve(args) {
    const fields = args.map(({ type }, i) => ({ name: String(i), type }));
    return { type: { kind: "list", item: { kind: "struct", fields } } };
  },
  openAggregate({ type }) {
    const lists = (offsets: Int32Array, rows: Column): Column =>
      makeColumn(type, offsets.length - 1, { offsets, children: [rows] });
    const { item } = type as Type & { kind: "list" };
    return {
      stateType: type,
      reduce: ({ args, bounds }) =>
        lists(bounds, makeColumn(item, args[0].length, { children: args })),
      combine: ({ args: [{ offsets, children }], bounds }) =>
        lists(bounds.map((state) => offsets[state]), children[0]),
      finalize: (states) => states,
    };
  },
};
registerUdf(GROUP_ROWS, GROUP_ROWS);

export function isBatchCall(expr: Expr): expr is CallExpr {
  return expr.kind === "call" && (expr.fn as UdfRef).takes === "batches" && expr.args.length > 0;
}

/** An expression over an aggregate that calls a batch function on each group, and lists its results. */
export function callPerGroup(call: CallExpr): Expr {
  return {
    ...call,
    type: { kind: "list", item: call.type },
    traits: { ...call.traits, unnests: false },
    args: [callOf(GROUP_ROWS, call.args)],
    options: { ...call.options as CallShape, perGroup: true },
  };
}
