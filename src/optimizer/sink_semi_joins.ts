import { columnExpr, columnReplacer, columnsRead, type Expr, isHarmless } from "../expr/mod.ts";
import {
  estimateRows,
  findField,
  joinNode,
  type JoinPlan,
  type Plan,
  projectNode,
  rewriteUp,
  sideColumns,
  withInputs,
} from "../plan/mod.ts";

/**
 * Moves a semi join below inner joins, to the table whose rows it picks, if it has fewer rows.
 *
 * It is a filter on its keys, so it may go wherever a harmless filter may.
 */
export function sinkSemiJoins(plan: Plan): Plan {
  return rewriteUp(plan, (node) => {
    if (node.kind !== "join" || node.how !== "semi" || node.match) return node;
    const sunk = node.leftKeys.every(isHarmless) && below(node.left, node.leftKeys, node);
    if (!sunk) return node;
    const columns = node.columns.map(({ name, source }) => {
      const field = findField(sunk.fields, source);
      return { name, expr: columnExpr(field), metadata: field.metadata };
    });
    return projectNode(sunk, columns);
  });
}

/** The plan with the semi join somewhere under one of its inner joins, or null. */
function below(plan: Plan, keys: readonly Expr[], semi: JoinPlan): Plan | null {
  if (plan.kind === "filter" && isHarmless(plan.predicate)) {
    const input = below(plan.input, keys, semi);
    return input && withInputs(plan, [input]);
  }
  if (plan.kind === "project" && plan.columns.every(({ expr }) => expr.kind === "column")) {
    const toSource = columnReplacer((name) => plan.columns.find((one) => one.name === name)!.expr);
    const input = below(plan.input, keys.map(toSource), semi);
    return input && withInputs(plan, [input]);
  }
  if (plan.kind !== "join" || plan.how !== "inner") return null;
  const origin = (name: string) => plan.columns.find((column) => column.name === name)!;
  const [side, ...others] = new Set([...columnsRead(keys)].map((name) => origin(name).side));
  if (!side || others.length > 0) return null;
  const left = plan[side];
  const leftKeys = keys.map(
    columnReplacer((name) => columnExpr(findField(left.fields, origin(name).source))),
  );
  const isWorthIt = estimateRows(semi.right) < estimateRows(left);
  const moved = below(left, leftKeys, semi) ??
    (isWorthIt ? joinNode({ ...semi, left, leftKeys, columns: sideColumns(left, "left") }) : null);
  return moved && joinNode({ ...plan, [side]: moved });
}
