import { isValid, valueReader } from "../columns/mod.ts";
import { preview } from "../support/mod.ts";
import { displayName, typeName } from "../types/mod.ts";
import type { CallExpr, Expr } from "./expr.ts";

const MAX_DEPTH = 12;

const OPERATORS = new Map(Object.entries({
  add: "+",
  sub: "-",
  mul: "*",
  div: "/",
  mod: "%",
  eq: "=",
  ne: "!=",
  lt: "<",
  le: "<=",
  gt: ">",
  ge: ">=",
  and: "and",
  or: "or",
}));

/** An expression as plans and errors show it. */
export function describeExpr(expr: Expr, depth = 0): string {
  if (expr.kind === "column") return displayName(expr.name);
  if (expr.kind === "literal") {
    return isValid(expr.value, 0) ? preview(valueReader(expr.value)(0)) : "null";
  }
  if (depth >= MAX_DEPTH) return "…";
  const inner = (child: Expr): string => describeExpr(child, depth + 1);
  if (expr.kind === "if") {
    return `when(${inner(expr.condition)}, ${inner(expr.value)}).otherwise(${
      inner(expr.otherwise)
    })`;
  }
  const operator = operatorOf(expr);
  if (operator) {
    return expr.args.map((arg) => operatorOf(arg) ? `(${inner(arg)})` : inner(arg)).join(
      ` ${operator} `,
    );
  }
  if (expr.traits.role === "window" && expr.fn.name === "over") {
    return `${(expr.options as { inner: CallExpr }).inner.fn.name}(…).over(…)`;
  }
  const isCast = expr.fn.source === "builtin" && ["cast", "tryCast"].includes(expr.fn.name);
  const args = expr.args.map(inner).join(", ") + (isCast ? ` as ${typeName(expr.type)}` : "");
  return `${displayName(expr.fn.name)}(${args})`;
}

/** An expression with its type, for an error about that type. */
export function describeTyped(expr: Expr): string {
  return `${describeExpr(expr)} (${typeName(expr.type)})`;
}

function operatorOf(expr: Expr): string | undefined {
  return expr.kind === "call" && expr.fn.source === "builtin"
    ? OPERATORS.get(expr.fn.name)
    : undefined;
}
