import { columnExpr, interner } from "../expr/mod.ts";
import { asKey } from "../functions/mod.ts";
import {
  aggregateNode,
  callBuiltin,
  isCallOf,
  nameMaker,
  namesOf,
  passThrough,
  type Plan,
  rewriteUp,
} from "../plan/mod.ts";

/**
 * Counts distinct values by grouping on them first, which all threads share and which can spill.
 *
 * Groups and distinct values are told apart alike. Any other aggregate would lose its rows to the
 * first grouping, so there must be none.
 */
export function splitDistinctCounts(plan: Plan): Plan {
  return rewriteUp(plan, (node) => {
    if (node.kind !== "aggregate") return node;
    const intern = interner();
    const [value, ...others] = new Set(
      node.aggregates.map(({ expr }) =>
        isCallOf("countDistinct", expr) && expr.args.length === 1 ? intern(expr.args[0]) : null
      ),
    );
    if (!value || others.length > 0) return node;
    const key = { name: nameMaker(namesOf(node.keys))("value"), expr: asKey(value) };
    const distinct = aggregateNode(node.input, [...node.keys, key], []);
    const expr = callBuiltin("count", [columnExpr(distinct.fields.at(-1)!)], "valid");
    const keys = distinct.fields.slice(0, -1).map(passThrough);
    return aggregateNode(distinct, keys, node.aggregates.map((one) => ({ ...one, expr })));
  });
}
