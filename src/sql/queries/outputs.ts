// The last steps of a SELECT: its columns, DISTINCT and ORDER BY.

import { columnExpr, type Expr, type NamedExpr, rewriter } from "../../expr/mod.ts";
import {
  namesOf,
  pickFields,
  planDistinct,
  planProject,
  planSort,
  type SortKey,
} from "../../plan/mod.ts";
import { located, sqlError } from "../errors.ts";
import { markerDetail } from "../expressions/markers.ts";
import { sameExpr } from "../expressions/same_expr.ts";
import { type ColumnNames, referenceTo, type Relation } from "./context.ts";
import type { PlanBuilder } from "./plan_builder.ts";
import type { Output, Placed } from "./select_list.ts";

export interface OutputClauses {
  readonly outputs: readonly Output[];
  readonly isDistinct: boolean;
  readonly order: readonly (SortKey & Placed)[];
  readonly distinctOn: readonly Placed[];
}

export function planOutputs(
  rows: PlanBuilder,
  clauses: OutputClauses,
  names: ColumnNames,
): Relation {
  const { outputs, isDistinct, order, distinctOn } = clauses;
  const keys = isDistinct ? [] : [...order, ...distinctOn];
  const columns = nameColumns(rows, outputs, keys, names);
  const read = columnReader([...outputs, ...keys], columns, namesOf(rows.plan.fields));
  let plan = planProject(rows.plan, [...new Set(columns)]);
  if (isDistinct) plan = planDistinct(plan);
  if (order.length > 0) {
    const sortKeys = order.map(({ place, ...key }) => ({ ...key, expr: read(key.expr, place) }));
    plan = located(order[0].place, () => planSort(plan, sortKeys));
  }
  if (distinctOn.length > 0) {
    plan = planDistinct(plan, distinctOn.map(({ expr, place }) => read(expr, place)));
  }
  const fields = pickFields(plan.fields, namesOf(columns));
  return { plan, columns: outputs.map(({ name }, i) => ({ name, table: null, field: fields[i] })) };
}

/** A column for each output and then each key. A key that is also an output shares its column. */
function nameColumns(
  rows: PlanBuilder,
  outputs: readonly Output[],
  keys: readonly Placed[],
  names: ColumnNames,
): NamedExpr[] {
  const exprs = rows.resolve([...outputs, ...keys].map(({ expr }) => expr));
  const unused = new Map(rows.plan.fields.map((field) => [field.name, field]));
  const columns: NamedExpr[] = [];
  exprs.forEach((expr, i) => {
    const field = expr.kind === "column" ? unused.get(expr.name) : undefined;
    const twin = i < outputs.length ? undefined : columns.find((one) => sameExpr(one.expr, expr));
    if (twin) columns.push(twin);
    else if (!field) columns.push(names.of(outputs[i]?.name ?? "key", expr));
    else {
      unused.delete(field.name);
      columns.push({ name: field.name, expr: columnExpr(field), metadata: field.metadata });
    }
  });
  return columns;
}

/** Rewrites an expression to read the `columns`, which hold the values of the `items`. */
function columnReader(
  items: readonly Placed[],
  columns: readonly NamedExpr[],
  dropped: readonly string[],
): (expr: Expr, place: object) => Expr {
  const rewrite = rewriter((expr, descend) => {
    const index = items.findIndex((item) =>
      expr.kind === "literal" ? item.expr === expr : sameExpr(item.expr, expr)
    );
    if (index >= 0) return referenceTo(columns[index]);
    const isDropped = expr.kind === "column" && dropped.includes(expr.name);
    const isRowWise = expr.kind !== "call" || expr.traits.role === "scalar";
    if (!isDropped && isRowWise && !markerDetail("subquery", expr)) return descend();
    throw sqlError(undefined, "With DISTINCT, ORDER BY can use only what SELECT gives.");
  });
  return (expr, place) => located(place, () => rewrite(expr));
}
