import { columnReplacer, type Expr, hasCall, type NamedExpr } from "../../expr/mod.ts";
import { passThrough, projectNode, toField } from "../nodes.ts";
import type { Plan, ProjectPlan } from "../plan.ts";
import { checkDistinctNames } from "./checks.ts";
import { planProject, spreadStructs } from "./project.ts";

/** Merged steps nest their expressions, so a new node is started after this many. */
const MAX_MERGED_STEPS = 32;

/** Nodes that compute only plain values, with the number of steps that each stands for. */
const mergeable = new WeakMap<Plan, number>();

/** Adds columns at the end, or replaces those of the same name where they stand. */
export function planWithColumns(input: Plan, given: readonly NamedExpr[]): Plan {
  const added = spreadStructs(given);
  checkDistinctNames(added);
  if (!isPlain(added.map(({ expr }) => expr))) {
    return planProject(input, overlay(input.fields.map(passThrough), added));
  }
  // A node for each step of a long chain would make every later pass quadratic.
  const steps = mergeable.get(input) ?? MAX_MERGED_STEPS;
  const plan = steps < MAX_MERGED_STEPS
    ? merge(input as ProjectPlan, added)
    : projectNode(input, overlay(input.fields.map(passThrough), added));
  mergeable.set(plan, steps % MAX_MERGED_STEPS + 1);
  return plan;
}

function isPlain(exprs: readonly Expr[]): boolean {
  return !hasCall(exprs, ({ pure, role }) => !pure || role !== "scalar");
}

function merge(plan: ProjectPlan, added: readonly NamedExpr[]): Plan {
  const { columns, fields } = plan;
  // A step mostly reads what the last few steps made.
  const replace = columnReplacer((name) => columns.findLast((one) => one.name === name)!.expr);
  const rewritten = added.map((column) => ({ ...column, expr: replace(column.expr) }));
  return {
    ...plan,
    columns: overlay(columns, rewritten),
    fields: overlay(fields, rewritten.map(toField)),
  };
}

function overlay<Column extends { name: string }>(
  columns: readonly Column[],
  added: readonly Column[],
): Column[] {
  if (added.length === 1) {
    const [{ name }] = added;
    const index = columns.findIndex((column) => column.name === name);
    return index < 0 ? columns.concat(added) : columns.with(index, added[0]);
  }
  const rest = new Map(added.map((column) => [column.name, column]));
  const replaced = columns.map((column) => {
    const replacement = rest.get(column.name);
    if (replacement) rest.delete(column.name);
    return replacement ?? column;
  });
  return [...replaced, ...rest.values()];
}
