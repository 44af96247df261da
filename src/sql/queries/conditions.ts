import { type Expr, literal, rewriter } from "../../expr/mod.ts";
import { connect } from "../../plan/mod.ts";
import { BOOL } from "../../types/mod.ts";

export function allOf(conditions: readonly Expr[]): Expr {
  return conditions.length > 0 ? connect("and", conditions) : literal(true, BOOL);
}

/** Puts expressions in place of the columns that they are named for. */
export function substituter(values: ReadonlyMap<string, Expr>): (expr: Expr) => Expr {
  return rewriter((expr, descend) =>
    expr.kind === "column" ? values.get(expr.name) ?? expr : descend()
  );
}
