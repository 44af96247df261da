import {
  columnExpr,
  type Expr,
  type NamedExpr,
  rewriter,
  unconditionalNodes,
} from "../../expr/mod.ts";
import { generateNode, nameMaker, namesOf, passThrough, projectNode } from "../nodes.ts";
import type { Plan } from "../plan.ts";
import { planAggregate } from "./aggregate.ts";
import { callsWithRole, checkDistinctNames, checkRowWise } from "./checks.ts";

/** Computes columns. Aggregates reduce the frame to one row; generators get nodes of their own. */
export function planProject(input: Plan, columns: readonly NamedExpr[]): Plan {
  checkDistinctNames(columns);
  const exprs = columns.map(({ expr }) => expr);
  if (callsWithRole(exprs, "aggregate").length > 0) return planAggregate(input, [], columns);
  const generators = callsWithRole(exprs, "generator");
  if (generators.length === 0) return projectNode(input, columns);

  const unconditional = unconditionalNodes(exprs);
  checkRowWise(
    "a branch of when() or coalesce()",
    generators.filter((call) => !unconditional.has(call)),
  );
  const newName = nameMaker(namesOf(input.fields));
  const isPlain = (expr: Expr): boolean => callsWithRole([expr], "generator").length === 0;

  // What needs no generated value is computed first, so that it runs once per input row.
  const early: NamedExpr[] = [];
  const generated: NamedExpr[] = [];
  const moveTo = (list: NamedExpr[], expr: Expr): Expr => {
    list.push({ name: newName(expr.kind === "call" ? expr.fn.name : "value"), expr });
    return columnExpr({ name: list.at(-1)!.name, type: expr.type });
  };
  const rewrite = rewriter((expr, descend) => {
    if (expr.kind === "column" || expr.kind === "literal") return expr;
    if (isPlain(expr)) return unconditional.has(expr) ? moveTo(early, expr) : descend();
    const isInnermost = expr.kind === "call" && expr.traits.role === "generator" &&
      expr.args.every(isPlain);
    return isInnermost ? moveTo(generated, descend()) : descend();
  });
  const rest = columns.map((column) => ({ ...column, expr: rewrite(column.expr) }));
  const prepared = early.length > 0
    ? projectNode(input, [...input.fields.map(passThrough), ...early])
    : input;
  return planProject(generateNode(prepared, generated), rest);
}
