import {
  columnExpr,
  describeTyped,
  type Expr,
  literal,
  type NamedExpr,
  rewriter,
  unconditionalNodes,
} from "../../expr/mod.ts";
import { castTo } from "../../functions/mod.ts";
import { WeftError } from "../../support/mod.ts";
import { callBuiltin } from "../conditions.ts";
import { generateNode, nameMaker, namesOf, passThrough } from "../nodes.ts";
import type { Plan } from "../plan.ts";
import { planAggregate } from "./aggregate.ts";
import { callsWithRole, checkDistinctNames, checkRowWise } from "./checks.ts";
import { projectWithWindows } from "./windows.ts";

/** Computes columns. Aggregates reduce the frame to one row; generators get nodes of their own. */
export function planProject(input: Plan, given: readonly NamedExpr[]): Plan {
  const columns = spreadStructs(given);
  checkDistinctNames(columns);
  const exprs = columns.map(({ expr }) => expr);
  if (callsWithRole(exprs, "aggregate").length > 0) return planAggregate(input, [], columns);
  const generators = callsWithRole(exprs, "generator");
  if (generators.length === 0) return projectWithWindows(input, columns);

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
    ? projectWithWindows(input, [...input.fields.map(passThrough), ...early])
    : input;
  return planProject(generateNode(prepared, generated), rest);
}

/** The columns, with each call that asks for it replaced by its result's members. */
export function spreadStructs(columns: readonly NamedExpr[]): readonly NamedExpr[] {
  const unnests = ({ expr }: NamedExpr): boolean => expr.kind === "call" && !!expr.traits.unnests;
  return columns.flatMap((column) => unnests(column) ? structMembers(column.expr) : [column]);
}

export function structMembers(struct: Expr): NamedExpr[] {
  const storage = struct.type.kind === "extension" ? struct.type.storage : struct.type;
  if (storage.kind !== "struct") {
    throw new WeftError("type", `Only a struct can be unnested, not ${describeTyped(struct)}.`);
  }
  const input = castTo(struct, storage);
  return storage.fields.map(({ name, metadata }) => ({
    name,
    metadata,
    expr: callBuiltin("structGet", [input, literal(name)]),
  }));
}
