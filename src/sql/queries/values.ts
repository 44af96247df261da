import { concatColumns, HEAP } from "../../columns/mod.ts";
import { tableOf } from "../../exec/mod.ts";
import type { Expr, LiteralExpr } from "../../expr/mod.ts";
import { adaptToNeighbours, castTo, isRounded, unify } from "../../functions/mod.ts";
import { type Plan, planConcat, projectNode, scanNode } from "../../plan/mod.ts";
import { plural } from "../../support/mod.ts";
import { mergeTypes, NULL, sameType, type Type } from "../../types/mod.ts";
import { located, sqlError } from "../errors.ts";
import { bindExpression } from "../expressions/bind.ts";
import { checkRoles } from "../expressions/markers.ts";
import type { Node } from "../text/tree.ts";
import { type Context, oneRow, type Relation } from "./context.ts";
import { scopeOf } from "./correlation.ts";
import { PlanBuilder } from "./plan_builder.ts";

/** The columns are `col0`, `col1` and so on. */
export function planValues(rows: readonly (readonly Node[])[], context: Context): Relation {
  const width = rows[0].length;
  const uneven = rows.find(({ length }) => length !== width);
  if (uneven) {
    throw sqlError(
      uneven,
      `This row has ${plural(uneven.length, "value")}, but the first has ${width}.`,
    );
  }
  const scope = scopeOf([], context);
  const columns = rows[0].map((first, i) => {
    const values = rows.map((row) => checkRoles(bindExpression(row[i], scope), "VALUES", row[i]));
    return located(first, () => mergeValues(values));
  });
  const names = columns.map((_, i) => context.names.fresh(`col${i}`));
  const isConstant = columns.every((values) =>
    values.every(({ kind, type }) => kind === "literal" && sameType(type, values[0].type))
  );
  const plan = isConstant ? tableOfLiterals(columns as LiteralExpr[][], names) : planConcat(
    rows.map((_, row) => computedRow(columns.map((values) => values[row]), names, context)),
    "VALUES",
  );
  return {
    plan,
    columns: plan.fields.map((field, i) => ({ name: `col${i}`, table: null, field })),
  };
}

/** Casts the literals that keep their value. The rest is left to the rows' union, which warns. */
function mergeValues(values: readonly Expr[]): Expr[] {
  const adapted = adaptToNeighbours(values);
  const merged = adapted.reduce<Type | null>((all, { type }) => all && mergeTypes(all, type), NULL);
  // It throws, and names the two values.
  if (!merged) return unify("VALUES", values);
  return adapted.map((expr, row) => {
    const given = values[row];
    if (given.kind === "literal" && isRounded(given.value, merged)) return given;
    return expr.kind === "literal" ? castTo(expr, merged) : expr;
  });
}

function tableOfLiterals(literals: readonly LiteralExpr[][], names: readonly string[]): Plan {
  const columns = literals.map((values) =>
    concatColumns(values[0].type, values.map(({ value }) => value), HEAP)
  );
  const fields = columns.map(({ type }, i) => ({ name: names[i], type }));
  return scanNode(tableOf(fields, [{ length: literals[0].length, columns }]));
}

function computedRow(values: readonly Expr[], names: readonly string[], context: Context): Plan {
  const row = new PlanBuilder(oneRow().plan, context.names);
  const columns = row.resolve(values).map((expr, i) => ({ name: names[i], expr }));
  return projectNode(row.plan, columns);
}
