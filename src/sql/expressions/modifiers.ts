// DISTINCT, FILTER and ORDER BY in a call of an aggregate.

import { type CallExpr, type Expr, literal, rewriter } from "../../expr/mod.ts";
import { callBuiltin, type SortKey } from "../../plan/mod.ts";
import { sqlError } from "../errors.ts";
import { marker, markerDetail } from "./markers.ts";

const SKIP_NULLS = new Set([
  ...["count", "countDistinct", "sum", "mean", "min", "max", "product", "median", "quantile"],
  ...["stddev", "stddevPop", "variance", "variancePop", "boolAnd", "boolOr", "anyValue"],
  ...["quantileDisc", "mode", "stringAgg", "aggConcat", "approxCountDistinct"],
]);

/** Which of a group's rows an aggregate sees, and in what order. */
export interface Modifiers {
  readonly isDistinct: boolean;
  readonly filter?: Expr;
  readonly order: readonly SortKey[];
}

/** Applies the modifiers to each aggregate that a function's call is made of. */
export function modify(expr: Expr, modifiers: Modifiers): Expr {
  return rewriter((node, descend) =>
    node.kind === "call" && node.traits.role === "aggregate"
      ? modifyCall(node, modifiers)
      : descend()
  )(expr);
}

/** Whether the aggregate passes over a row whose value is null. */
export function skipsNulls({ fn }: CallExpr): boolean {
  return fn.source === "builtin" && SKIP_NULLS.has(fn.name);
}

/** An aggregate that skips nulls, over only the rows that meet the condition. */
export function onlyWhere(condition: Expr, call: CallExpr): CallExpr {
  const value = callBuiltin("when", [condition, call.args[0] ?? literal(true)]);
  if (call.args.length === 0) return callBuiltin("count", [value], "valid") as CallExpr;
  return { ...call, args: call.args.with(0, value) };
}

function modifyCall(call: CallExpr, { isDistinct, filter, order }: Modifiers): Expr {
  const name = call.fn.source === "builtin" ? call.fn.name : "";
  if (isDistinct && call.args.length === 0) {
    throw sqlError(undefined, "DISTINCT needs a column, not a star.");
  }
  if (isDistinct && ["count", "countDistinct", "min", "max"].includes(name)) {
    const plain = name === "count" ? callBuiltin("countDistinct", call.args) as CallExpr : call;
    return modifyCall(plain, { isDistinct: false, filter, order });
  }
  if (filter && skipsNulls(call)) return modifyCall(onlyWhere(filter, call), { isDistinct, order });
  if (!isDistinct && !filter && order.length === 0) return call;
  const args = [...call.args, ...filter ? [filter] : [], ...order.map(({ expr }) => expr)];
  return marker("aggregate", { type: call.type, args }, {
    call: order.length > 0 ? { ...call, traits: { ...call.traits, ordered: true } } : call,
    isDistinct,
    hasFilter: filter !== undefined,
    orders: order.map(({ desc, nullsFirst }) => ({ desc, nullsFirst })),
  });
}

/** A marked aggregate as its plain call and its modifiers. Any other gives undefined. */
export function modifiersOf(expr: Expr): (Modifiers & { call: CallExpr }) | undefined {
  const detail = markerDetail("aggregate", expr);
  if (!detail) return undefined;
  const rest = [...(expr as CallExpr).args];
  const call = { ...detail.call, args: rest.splice(0, detail.call.args.length) };
  const filter = detail.hasFilter ? rest.shift() : undefined;
  const order = detail.orders.map((order, i) => ({ ...order, expr: rest[i] }));
  return { call, filter, order, isDistinct: detail.isDistinct };
}
