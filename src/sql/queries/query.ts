import { columnExpr, literal } from "../../expr/mod.ts";
import { inputsOf, planSetOperation, planSort, projectNode } from "../../plan/mod.ts";
import { plural, quote } from "../../support/mod.ts";
import { checkDepth } from "../depth.ts";
import { keywordsOf, located, refuseOthers, sqlError, unsupported } from "../errors.ts";
import { checkRoles } from "../expressions/markers.ts";
import { mayMean } from "../names.ts";
import type { ScopeColumn } from "../scope.ts";
import { type Body, type OrderBy, type Query, type SetOperation, variantOf } from "../text/tree.ts";
import { constantScope, type Context, type NamedTable, type Relation, trimmed } from "./context.ts";
import { scopeOf } from "./correlation.ts";
import { withColumnAliases } from "./aliases.ts";
import { bindOrderBy, planLimit } from "./ordering.ts";
import { PlanBuilder } from "./plan_builder.ts";
import { planSelect } from "./select.ts";
import { planValues } from "./values.ts";

export function planQuery(query: Query, around: Context): Relation {
  return located(query, () => {
    refuseOthers(query, ["with", "body", "order_by", "limit_clause", "fetch"]);
    const context = withTables(query, around);
    const { body, order_by } = query;
    const { plan, columns } = body.Select
      ? planSelect(body.Select, order_by, context)
      : sorted(planBody(body, context), order_by, context);
    checkDepth(plan, inputsOf);
    return { plan: planLimit(plan, query, constantScope(context)), columns };
  });
}

/** Each table of a WITH sees those before it. */
function withTables(query: Query, around: Context): Context {
  if (!query.with) return around;
  refuseOthers(query.with, ["cte_tables"]);
  const tables: NamedTable[] = [];
  const context = { ...around, tables: [tables, ...around.tables] };
  for (const table of query.with.cte_tables) {
    // MATERIALIZED is a hint, which changes no answer.
    refuseOthers(table, ["alias", "query", "materialized"]);
    const { name } = table.alias;
    if (tables.some((other) => mayMean(name, other.name))) {
      throw sqlError(name, `WITH names ${quote(name.value)} twice.`);
    }
    const relation = withColumnAliases(planQuery(table.query, context), table.alias);
    tables.push({ name: name.value, relation });
  }
  return context;
}

function planBody(body: Body, context: Context): Relation {
  const [tag, contents] = variantOf(body);
  switch (tag) {
    case "Select":
      return planSelect(contents, undefined, context);
    case "Query":
      return planQuery(contents, context);
    case "SetOperation":
      return planSet(contents, context);
    case "Values":
      return planValues(contents.rows.map(({ content }) => content), context);
    default:
      throw unsupported(body, keywordsOf(tag));
  }
}

function planSet({ op, set_quantifier, left, right }: SetOperation, context: Context): Relation {
  let sides = [planBody(left, context), planBody(right, context)];
  const name = op === "Minus" ? "EXCEPT" : op.toUpperCase();
  if (set_quantifier.endsWith("ByName")) sides = sides.map((side) => byName(side, sides, context));
  const [leftCount, rightCount] = sides.map(({ columns }) => columns.length);
  if (leftCount !== rightCount) {
    throw sqlError(
      right,
      `${name} has ${plural(leftCount, "column")} on its left and ${rightCount} on its right.`,
    );
  }
  const all = set_quantifier.startsWith("All");
  const [a, b] = sides.map(trimmed);
  const operation = name.toLowerCase() as "union" | "intersect" | "except";
  const plan = located(right, () => planSetOperation(operation, a, b, { all }));
  return {
    plan,
    columns: sides[0].columns.map((column, i) => ({ ...column, field: plan.fields[i] })),
  };
}

/** The relation with every column that either side has, and null for those that it lacks. */
function byName(own: Relation, sides: readonly Relation[], context: Context): Relation {
  const keyOf = ({ name }: ScopeColumn): string => name.toLowerCase();
  if (new Set(own.columns.map(keyOf)).size < own.columns.length) {
    throw sqlError(undefined, "BY NAME needs columns with distinct names. Give them aliases.");
  }
  const all = sides.flatMap(({ columns }) => columns)
    .filter((column, i, all) => all.findIndex((other) => keyOf(other) === keyOf(column)) === i);
  const plan = projectNode(
    own.plan,
    all.map((column) => {
      const field = own.columns.find((other) => keyOf(other) === keyOf(column))?.field;
      return context.names.of(column.name, field ? columnExpr(field) : literal(null));
    }),
  );
  return {
    plan,
    columns: all.map(({ name }, i) => ({ name, table: null, field: plan.fields[i] })),
  };
}

/** ORDER BY after anything but a plain SELECT sees only the result's columns. */
function sorted(relation: Relation, orderBy: OrderBy | undefined, context: Context): Relation {
  if (!orderBy) return relation;
  const { columns } = relation;
  const outputs = columns.map(({ name, field }) => ({
    name,
    expr: columnExpr(field),
    place: orderBy,
  }));
  const keys = bindOrderBy(orderBy, outputs, scopeOf(columns, context));
  const rows = new PlanBuilder(relation.plan, context.names);
  const exprs = rows.compute(
    keys.map(({ expr, place }) => checkRoles(expr, "this ORDER BY", place, ["window"])),
    "key",
  );
  const sortKeys = keys.map(({ desc, nullsFirst }, i) => ({ expr: exprs[i], desc, nullsFirst }));
  return { plan: planSort(rows.plan, sortKeys), columns };
}
