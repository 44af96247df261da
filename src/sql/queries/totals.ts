import { tableOf } from "../../exec/mod.ts";
import {
  type CallExpr,
  columnExpr,
  columnsRead,
  type Expr,
  literal,
  type NamedExpr,
  withChildren,
} from "../../expr/mod.ts";
import {
  aggregateNode,
  callBuiltin,
  findField,
  passThrough,
  type Plan,
  planConditionJoin,
  projectNode,
  scanNode,
} from "../../plan/mod.ts";
import { BOOL } from "../../types/mod.ts";
import { allOf } from "./conditions.ts";
import { type ColumnNames, referenceTo } from "./context.ts";

/**
 * Joins each outer row to its one group of `groups`, and gives the values of the `aggregates`. A row
 * that has no group gets what each aggregate makes of no rows, which for a count is not null.
 */
export function joinTotals(
  outer: Plan,
  { plan: groups, conditions }: { plan: Plan; conditions: readonly Expr[] },
  aggregates: readonly NamedExpr[],
  names: ColumnNames,
): { plan: Plan; columns: NamedExpr[] } {
  const values = aggregates.map(({ name }) => ({
    name: names.fresh(`group.${name}`),
    expr: columnExpr(findField(groups.fields, name)),
  }));
  const found = names.of("group.found", literal(true, BOOL));
  const read = columnsRead(conditions);
  const keys = groups.fields.filter(({ name }) => read.has(name)).map(passThrough);
  const how = conditions.length > 0 ? "left" : "inner";
  const right = projectNode(groups, [...values, found, ...keys]);
  let plan = planConditionJoin(outer, right, { how, condition: allOf(conditions) });

  const columns = aggregates.map(({ name, expr }, i): NamedExpr => {
    const value = referenceTo(values[i]);
    const { fn, args } = expr as CallExpr;
    if (how === "inner") return { name, expr: value };
    if (fn.source === "builtin") {
      const isCount = /count/i.test(fn.name);
      return { name, expr: isCount ? callBuiltin("coalesce", [value, literal(0)]) : value };
    }
    // Only the function itself knows.
    const fields = args.map(({ type }, i) => ({ name: String(i), type }));
    const ofNothing = names.of(`empty.${name}`, withChildren(expr, fields.map(columnExpr)));
    const row = aggregateNode(scanNode(tableOf(fields, [])), [], [ofNothing]);
    plan = planConditionJoin(plan, row, { how: "inner", condition: allOf([]) });
    return { name, expr: callBuiltin("when", [referenceTo(found), value, referenceTo(ofNothing)]) };
  });
  return { plan, columns };
}
