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
  for (const expr of nodesOf(exprs)) {
    if (expr.kind !== "call" || expr.traits.role === "scalar") continue;
    const { role } = expr.traits;
    const what = `${role === "window" ? "window function" : role} ${describeExpr(expr)}`;
    const advice = role === "aggregate"
      ? "Compute it with agg() first, or give it a window with over()."
      : "Make it a column with withColumn() first.";
    throw new WeftError("type", `The ${what} cannot be used in ${place}. ${advice}`);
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
