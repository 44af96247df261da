import { limitNode, mapInputs, type Plan, rewriteUp, scanNode, sortNode } from "../plan/mod.ts";

/**
 * Moves each limit towards the scan, so that no step works on rows that nobody wants.
 *
 * A limit passes only steps that give one row for each row, in order. A sort or a scan just below
 * it is told how many rows are wanted, and so is each input of a concatenation.
 */
export function pushLimits(plan: Plan): Plan {
  return rewriteUp(
    plan,
    (node) => node.kind === "limit" ? push(node.input, node.offset, node.count) : node,
  );
}

function push(plan: Plan, offset: number, count: number | null): Plan {
  const wanted = count === null ? null : offset + count;
  switch (plan.kind) {
    case "project":
      return mapInputs(plan, (input) => push(input, offset, count));
    case "limit": {
      const left = plan.count === null ? null : Math.max(0, plan.count - offset);
      return push(plan.input, plan.offset + offset, least(count, left));
    }
    case "sort":
      return limitNode(sortNode(plan.input, plan.keys, least(plan.limit, wanted)), offset, count);
    case "scan":
      return limitNode(
        scanNode(plan.source, { ...plan.request, limit: least(plan.request.limit, wanted) }),
        offset,
        count,
      );
    case "rowIndex":
    case "concat": {
      const limited = wanted === null ? plan : mapInputs(plan, (input) => push(input, 0, wanted));
      return limitNode(limited, offset, count);
    }
    default:
      return limitNode(plan, offset, count);
  }
}

function least(a: number | null, b: number | null): number | null {
  return a === null || b === null ? a ?? b : Math.min(a, b);
}
