import { estimateRows, inputsOf, type Plan, rewriteUp } from "../plan/mod.ts";

/**
 * Holds the smaller side of each join in memory, and streams the larger.
 *
 * A join promises no order, so either side will do, except that an as-of join searches its right.
 */
export function chooseHeldSides(plan: Plan): Plan {
  return rewriteUp(plan, (node) => {
    if (node.kind !== "join" || node.match?.kind === "nearest" || mayBeEndless(node.left)) {
      return node;
    }
    return estimateRows(node.left) < estimateRows(node.right) ? { ...node, held: "left" } : node;
  });
}

/** Such a side must stream, so that a limit can end it. */
function mayBeEndless(plan: Plan): boolean {
  if (plan.kind === "scan") return plan.source.estimatedRows === undefined && !!plan.source.pinned;
  return plan.kind === "generate" || inputsOf(plan).some(mayBeEndless);
}
