import { type Expr, literalValue } from "../expr/mod.ts";
import { isCallOf, operandsOf, type Plan, rewriteUp } from "../plan/mod.ts";

/**
 * Tells a window that only each partition's first rows are wanted, so that it can drop others early.
 *
 * Rows past the limit change the rank of no row before it. That holds only if the window computes
 * nothing but ranks, and the filter stays.
 */
export function limitRanks(plan: Plan): Plan {
  return rewriteUp(plan, (node) => {
    if (node.kind !== "filter" || node.input.kind !== "window") return node;
    const { calls } = node.input;
    if (!calls.every(({ call }) => isCallOf("rowNumber", call) || isCallOf("rank", call))) {
      return node;
    }
    const limits = operandsOf("and", node.predicate).flatMap((condition) =>
      calls.map(({ name }) => greatestAllowed(condition, name))
    );
    const rankLimit = Math.min(...limits);
    return rankLimit === Infinity ? node : { ...node, input: { ...node.input, rankLimit } };
  });
}

function greatestAllowed(condition: Expr, name: string): number {
  if (!isCallOf("eq", condition) && !isCallOf("le", condition) && !isCallOf("lt", condition)) {
    return Infinity;
  }
  const [column, bound] = condition.args;
  if (column.kind !== "column" || column.name !== name || bound.kind !== "literal") return Infinity;
  const value = literalValue(bound);
  return typeof value === "number"
    ? Math.max(1, value - Number(condition.fn.name === "lt"))
    : Infinity;
}
