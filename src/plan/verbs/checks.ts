import { type CallExpr, describeExpr, type Expr, nodesOf, type Traits } from "../../expr/mod.ts";
import { quote, WeftError } from "../../support/mod.ts";

/** The calls of that role in the expressions, innermost first. */
export function callsWithRole(exprs: readonly Expr[], role: Traits["role"]): CallExpr[] {
  return [...nodesOf(exprs)].filter((expr): expr is CallExpr =>
    expr.kind === "call" && expr.traits.role === role
  );
}

/** Refuses expressions that do not give exactly one value per row. */
export function checkRowWise(place: string, exprs: readonly Expr[]): void {
  const [aggregate] = callsWithRole(exprs, "aggregate");
  if (aggregate) {
    throw new WeftError(
      "type",
      `The aggregate ${
        describeExpr(aggregate)
      } cannot be used in ${place}. Compute it with agg() first.`,
    );
  }
  const [generator] = callsWithRole(exprs, "generator");
  if (generator) {
    throw new WeftError(
      "type",
      `The generator ${
        describeExpr(generator)
      } cannot be used in ${place}. Make it a column with withColumn() first.`,
    );
  }
}

export function checkDistinctNames(
  columns: readonly { name: string }[],
  advice = "Rename one with alias().",
): void {
  const seen = new Set<string>();
  for (const { name } of columns) {
    if (seen.has(name)) {
      throw new WeftError("schema", `Two columns would be named ${quote(name)}. ${advice}`);
    }
    seen.add(name);
  }
}
