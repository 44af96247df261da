import { literal, type NamedExpr } from "../../expr/mod.ts";
import {
  callBuiltin,
  extendNode,
  filterNode,
  occurrenceOf,
  passThrough,
  type Plan,
  planAggregate,
  planDistinct,
  planProject,
  planSort,
  type SortKey,
} from "../../plan/mod.ts";
import { modifiersOf, onlyWhere, skipsNulls } from "../expressions/modifiers.ts";
import { sameExpr } from "../expressions/same_expr.ts";
import { type ColumnNames, referenceTo } from "./context.ts";
import { joinTotals } from "./totals.ts";

/** Like `planAggregate`, for calls that may have DISTINCT, FILTER or ORDER BY. */
export function planGroups(
  input: Plan,
  keys: readonly NamedExpr[],
  calls: readonly NamedExpr[],
  names: ColumnNames,
): Plan {
  const keyExprs = keys.map(({ expr }) => expr);
  const order = calls.map(({ expr }) => modifiersOf(expr)?.order).find((some) => some?.length);
  let rows = order ? planSort(input, order) : input;
  const together: NamedExpr[] = [];
  const apart: NamedExpr[] = [];
  for (const { name, expr } of calls) {
    const modified = modifiersOf(expr);
    if (!modified) together.push({ name, expr });
    else if (
      modified.filter || (modified.isDistinct && !skipsNulls(modified.call)) ||
      (modified.order.length > 0 && !isSameOrder(modified.order, order!))
    ) apart.push({ name, expr });
    else if (!modified.isDistinct) together.push({ name, expr: modified.call });
    else {
      const copy = names.of("copy", occurrenceOf([...keyExprs, ...modified.call.args]));
      rows = planProject(rows, [...rows.fields.map(passThrough), copy]);
      const isFirst = callBuiltin("eq", [referenceTo(copy), literal(1)]);
      together.push({ name, expr: onlyWhere(isFirst, modified.call) });
    }
  }
  const groups = planAggregate(rows, keys, together);
  return apart.reduce((plan, call) => joinApart(plan, input, keys, call, names), groups);
}

/** An aggregate that cannot share the others' rows reads its own, and then joins the groups. */
function joinApart(
  groups: Plan,
  input: Plan,
  keys: readonly NamedExpr[],
  { name, expr }: NamedExpr,
  names: ColumnNames,
): Plan {
  const { call, isDistinct, filter, order } = modifiersOf(expr)!;
  let rows = filter ? filterNode(input, filter) : input;
  if (order.length > 0) rows = planSort(rows, order);
  if (isDistinct) rows = planDistinct(rows, [...keys.map(({ expr }) => expr), ...call.args]);
  const twins = keys.map(({ expr }) => names.of("group", expr));
  const conditions = keys.map((key, i) =>
    callBuiltin("eqNullSafe", [key, twins[i]].map(referenceTo))
  );
  const aggregates = [{ name, expr: call }];
  const own = { plan: planAggregate(rows, twins, aggregates), conditions };
  const { plan, columns } = joinTotals(groups, own, aggregates, names);
  return extendNode(plan, columns);
}

function isSameOrder(a: readonly SortKey[], b: readonly SortKey[]): boolean {
  return a.length === b.length &&
    a.every(({ expr, desc, nullsFirst }, i) =>
      desc === b[i].desc && nullsFirst === b[i].nullsFirst && sameExpr(expr, b[i].expr)
    );
}
