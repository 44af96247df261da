import {
  type CallExpr,
  columnExpr,
  type Expr,
  hasCall,
  type NamedExpr,
  nodesOf,
  rewriter,
} from "../../expr/mod.ts";
import { callsWithRole, namesOf, planDistinct, planProject, planSort } from "../../plan/mod.ts";
import { located, refuseOthers, sqlError } from "../errors.ts";
import { bindExpression } from "../expressions/bind.ts";
import { checkRoles, hasMarker, markerDetail } from "../expressions/markers.ts";
import { sameExpr } from "../expressions/same_expr.ts";
import type { Scope } from "../scope.ts";
import type { Node, OrderBy, Select } from "../text/tree.ts";
import { Aggregation } from "./aggregation.ts";
import { type Context, referenceTo, type Relation } from "./context.ts";
import { scopeOf } from "./correlation.ts";
import { planFrom } from "./from.ts";
import { bindGrouping } from "./group_keys.ts";
import { bindOrderBy, bindOutputKey } from "./ordering.ts";
import { PlanBuilder } from "./plan_builder.ts";
import { bindSelectList, type Output } from "./select_list.ts";

const CLAUSES = [
  ...["distinct", "projection", "itemTexts", "from", "selection", "group_by", "having"],
  ...["named_window", "qualify", "window_before_qualify", "flavor"],
];

/** An expression, and where it is written. */
interface Placed {
  readonly expr: Expr;
  readonly place: object;
}

export function planSelect(
  select: Select,
  orderBy: OrderBy | undefined,
  context: Context,
): Relation {
  located(select, () => refuseOthers(select, CLAUSES));
  const from = planFrom(select.from, context);
  const columnScope = { ...scopeOf(from.columns, context), windows: select.named_window };
  let outputs = bindSelectList(select, columnScope);
  const aliases = outputs.filter(({ place }) => "ExprWithAlias" in place);
  const rowScope: Scope = { ...columnScope, aliases };

  let rows = new PlanBuilder(from.plan, context.names);
  for (const { expr, place } of bindCondition(select.selection, rowScope, "WHERE", [])) {
    located(place, () => rows.filter("WHERE", expr, exprsOf(aliases)));
  }

  const grouping = bindGrouping(select.group_by, outputs, rowScope);
  const isGrouped = grouping || select.having || hasAggregate(outputs);
  const scope = isGrouped ? { ...rowScope, groupKeys: grouping?.keys ?? [] } : rowScope;
  let having = bindCondition(select.having, scope, "HAVING", ["aggregate"]);
  let qualify = bindCondition(select.qualify, scope, "QUALIFY", ["aggregate", "window"]);
  let order = bindOrderBy(orderBy, outputs, scope);
  let distinctOn = (typeof select.distinct === "object" ? select.distinct.On : [])
    .map((place): Placed => ({ expr: bindOutputKey(place, outputs, scope), place }));

  if (isGrouped || hasAggregate([...qualify, ...order])) {
    const groups = new Aggregation(
      grouping ?? { keys: [], sets: [[]] },
      from.columns,
      context.names,
    );
    const regroup = <Item extends Placed>(items: Item[]): Item[] =>
      items.map((item) => ({
        ...item,
        expr: located(item.place, () => groups.rewrite(item.expr)),
      }));
    [outputs, having, qualify] = [regroup(outputs), regroup(having), regroup(qualify)];
    [order, distinctOn] = [regroup(order), regroup(distinctOn)];
    rows = new PlanBuilder(groups.plan(rows), context.names);
  }

  const wanted = exprsOf([...outputs, ...order, ...distinctOn]);
  for (const { expr, place } of having) located(place, () => rows.filter("HAVING", expr, wanted));
  if (qualify.length > 0 || hasMarker("unnest", wanted)) {
    // Windows see the rows as they are now.
    rows.compute(callsWithRole([...wanted, ...exprsOf(qualify)], "window"), "window");
  }
  for (const { expr, place } of qualify) located(place, () => rows.filter("QUALIFY", expr, wanted));
  unnestAll(rows, wanted);

  const isDistinct = select.distinct === "Distinct";
  const keys = isDistinct ? [] : [...order, ...distinctOn];
  const columns = nameColumns(rows, outputs, keys, context);
  const overColumns = columnReader([...outputs, ...keys], columns, namesOf(rows.plan.fields));
  let plan = planProject(rows.plan, [...new Set(columns)]);
  if (isDistinct) plan = planDistinct(plan);
  if (order.length > 0) {
    const sortKeys = order.map(({ place, ...key }) => ({
      ...key,
      expr: overColumns(key.expr, place),
    }));
    plan = located(orderBy, () => planSort(plan, sortKeys));
  }
  if (distinctOn.length > 0) {
    plan = planDistinct(plan, distinctOn.map(({ expr, place }) => overColumns(expr, place)));
  }
  const fields = new Map(plan.fields.map((field) => [field.name, field]));
  return {
    plan,
    columns: outputs.map(({ name }, i) => ({
      name,
      table: null,
      field: fields.get(columns[i].name)!,
    })),
  };
}

/** No condition or one. */
function bindCondition(
  place: Node | undefined,
  scope: Scope,
  clause: string,
  allowed: Parameters<typeof checkRoles>[3],
): Placed[] {
  if (!place) return [];
  return [{ expr: checkRoles(bindExpression(place, scope), clause, place, allowed), place }];
}

function exprsOf(items: readonly Placed[]): Expr[] {
  return items.map(({ expr }) => expr);
}

function hasAggregate(items: readonly Placed[]): boolean {
  return hasCall(exprsOf(items), ({ role }) => role === "aggregate");
}

/** UNNESTs at one depth go side by side, and those around them come after. */
function unnestAll(rows: PlanBuilder, exprs: readonly Expr[]): void {
  const isUnnest = (expr: Expr): expr is CallExpr => markerDetail("unnest", expr) !== undefined;
  const depthOf = (call: Expr): number =>
    1 +
    Math.max(
      0,
      ...[...nodesOf((call as CallExpr).args)].filter(isUnnest).map((inner) => depths.get(inner)!),
    );
  const depths = new Map<Expr, number>();
  const calls = [...nodesOf(exprs)].filter(isUnnest);
  for (const call of calls) depths.set(call, depthOf(call));
  for (let depth = 1; depth <= Math.max(0, ...depths.values()); depth++) {
    rows.unnest(calls.filter((call) => depths.get(call) === depth));
  }
}

/** A column for each output and then each key. A key that is also an output shares its column. */
function nameColumns(
  rows: PlanBuilder,
  outputs: readonly Output[],
  keys: readonly Placed[],
  { names }: Context,
): NamedExpr[] {
  const exprs = rows.resolve(exprsOf([...outputs, ...keys]));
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
    const isLost = expr.kind === "column" ? dropped.includes(expr.name) : expr.kind === "call" &&
      (expr.traits.role !== "scalar" || markerDetail("subquery", expr) !== undefined);
    if (!isLost) return descend();
    throw sqlError(undefined, "With DISTINCT, ORDER BY can use only what SELECT gives.");
  });
  return (expr, place) => located(place, () => rewrite(expr));
}
