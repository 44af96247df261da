import {
  callOf,
  columnExpr,
  columnReplacer,
  columnsRead,
  type Expr,
  hasCall,
  inlineForm,
  isHarmless,
} from "../expr/mod.ts";
import { findBuiltin } from "../functions/mod.ts";
import {
  filterNode,
  findField,
  joinNode,
  type JoinPlan,
  mapInputs,
  namesOf,
  type Plan,
  scanNode,
} from "../plan/mod.ts";

/**
 * Moves each condition towards the scan, so that later steps see fewer rows.
 *
 * A condition passes a step only if it keeps the same rows on either side. One that can raise or
 * has effects must also see no row that it did not see before, so it passes only steps that keep
 * every row.
 */
export function pushFilters(plan: Plan): Plan {
  const rewritten = mapInputs(plan, pushFilters);
  if (rewritten.kind !== "filter") return rewritten;
  return splitConditions(rewritten.predicate).reduce(push, rewritten.input);
}

/** The parts of an `and`, cheap ones first. Those with effects stay one, as they may share calls. */
function splitConditions(predicate: Expr): Expr[] {
  const and = findBuiltin("and");
  const split = (expr: Expr): Expr[] =>
    expr.kind === "call" && expr.fn === and.ref ? expr.args.flatMap(split) : [expr];
  const parts = split(predicate);
  const costly = parts.filter((part) => !isPure(part));
  return [
    ...parts.filter(isHarmless),
    ...parts.filter((part) => isPure(part) && !isHarmless(part)),
    ...costly.length > 0 ? [costly.reduce((a, b) => callOf(and, [a, b]))] : [],
  ];
}

function push(plan: Plan, condition: Expr): Plan {
  return pushBelow(plan, condition) ?? filterNode(plan, condition);
}

/** The plan with the condition somewhere inside it, or null if it must stay on top. */
function pushBelow(plan: Plan, condition: Expr): Plan | null {
  const reads = [...columnsRead([condition])];
  const harmless = isHarmless(condition);
  const through = (moved: Expr): Plan => mapInputs(plan, (input) => push(input, moved));
  switch (plan.kind) {
    case "scan": {
      if (!harmless || plan.request.limit !== null) return null;
      const request = { ...plan.request, filters: [...plan.request.filters, condition] };
      return filterNode(scanNode(plan.source, request), condition);
    }
    case "project": {
      const source = (name: string): Expr =>
        plan.columns.find((column) => column.name === name)!.expr;
      return reads.map(source).every(isPure) ? through(columnReplacer(source)(condition)) : null;
    }
    case "filter":
      return harmless ? through(condition) : null;
    case "sort":
      return plan.limit === null && isPure(condition) ? through(condition) : null;
    case "concat":
      return through(condition);
    case "explode":
      return harmless && !reads.some((name) => plan.columns.includes(name))
        ? through(condition)
        : null;
    case "generate":
      return harmless && !reads.some((name) => namesOf(plan.calls).includes(name))
        ? through(condition)
        : null;
    case "aggregate": {
      const source = (name: string): Expr | undefined =>
        plan.keys.find((key) => key.name === name)?.expr;
      // A float key stands for both 0 and -0, which a condition can tell apart.
      const isExactKey = (key?: Expr): boolean =>
        !!key && isHarmless(key) && inlineForm(key.type) !== "float";
      // With no keys there is a row even when the input has none.
      if (!harmless || plan.keys.length === 0 || !reads.map(source).every(isExactKey)) return null;
      return through(columnReplacer((name) => source(name)!)(condition));
    }
    case "join":
      return harmless ? pushIntoJoin(plan, condition, reads) : null;
    case "limit":
    case "encode":
      return null;
  }
}

/** A side that the join pads with nulls cannot be filtered first: its partners would be kept. */
function pushIntoJoin(plan: JoinPlan, condition: Expr, reads: string[]): Plan | null {
  const origin = (name: string) => plan.columns.find((column) => column.name === name)!;
  const sides = plan.how === "outer"
    ? []
    : plan.how === "inner"
    ? ["left", "right"] as const
    : ["left"] as const;
  const side = sides.find((side) => reads.every((name) => origin(name).side === side));
  if (!side) return null;
  const moved = columnReplacer((name) =>
    columnExpr(findField(plan[side].fields, origin(name).source))
  )(condition);
  return joinNode({ ...plan, [side]: push(plan[side], moved) });
}

function isPure(expr: Expr): boolean {
  return !hasCall([expr], (traits) => !traits.pure);
}
