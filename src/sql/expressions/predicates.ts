import { type Expr, literal } from "../../expr/mod.ts";
import { callBuiltin, connect } from "../../plan/mod.ts";
import { BOOL } from "../../types/mod.ts";
import { keywordsOf, refuseOthers, sqlError, unsupported } from "../errors.ts";
import { type Bind, bindSubquery, type Scope } from "../scope.ts";
import type { Expressions, Like, Node, Quantified } from "../text/tree.ts";
import { COMPARISONS, isList } from "./operators.ts";

const OPPOSITES: Record<string, string> = {
  eq: "ne",
  ne: "eq",
  lt: "ge",
  ge: "lt",
  gt: "le",
  le: "gt",
};

export function negatedIf(isNegated: boolean, condition: Expr): Expr {
  return isNegated ? callBuiltin("not", [condition]) : condition;
}

export function bindMembership(
  { expr, target }: Expressions["In"],
  scope: Scope,
  bind: Bind,
): Expr {
  const operands = (expr.Tuple ?? [expr]).map(bind);
  if (target.Subquery) {
    return bindSubquery(target.Subquery, { kind: "any", operands, comparison: "eq" }, scope);
  }
  if (expr.Tuple) {
    const matches = target.List!.map((row) => {
      if (row.Tuple?.length !== operands.length) {
        throw sqlError(row, `Expected a row of ${operands.length} values.`);
      }
      const pairs = row.Tuple.map((item, i) => callBuiltin("eq", [operands[i], bind(item)]));
      return connect("and", pairs);
    });
    return connect("or", matches);
  }
  const [operand] = operands;
  const choices = target.List!.flatMap((node) =>
    (isList(operand) ? undefined : itemsOf(node, scope)) ?? bind(node)
  );
  return callBuiltin("isIn", [operand, ...choices]);
}

/** `x > ALL (…)` is the same as `NOT x <= ANY (…)`. */
export function bindQuantified(
  { left, compare_op, right }: Quantified,
  isAll: boolean,
  scope: Scope,
  bind: Bind,
): Expr {
  const given = COMPARISONS.get(compare_op);
  if (!given) throw unsupported(right, `ANY or ALL after ${keywordsOf(compare_op)}`);
  const comparison = isAll ? OPPOSITES[given] : given;
  const operand = bind(left);
  if (right.Subquery) {
    const use = { kind: "any", operands: [operand], comparison } as const;
    return negatedIf(isAll, bindSubquery(right.Subquery, use, scope));
  }
  if (comparison === "eq") return negatedIf(isAll, isInList(operand, right, scope, bind));
  throw unsupported(right, "This comparison with a list", "Use = ANY, <> ALL or a subquery.");
}

/** As with IN, a null among the items turns false into null. */
function isInList(operand: Expr, node: Node, scope: Scope, bind: Bind): Expr {
  const items = itemsOf(node, scope) ?? node.Array?.elem.map(bind);
  if (items) return callBuiltin("isIn", [operand, ...items]);
  const list = bind(node);
  const length = callBuiltin("listLength", [list]);
  const hasNull = callBuiltin("lt", [callBuiltin("listCount", [list]), length]);
  const isFound = callBuiltin("or", [
    callBuiltin("listContains", [list, operand]),
    callBuiltin("and", [hasNull, literal(null, BOOL)]),
  ]);
  return callBuiltin("and", [callBuiltin("gt", [length, literal(0)]), isFound]);
}

/** The items of a parameter that is an array or a set. */
function itemsOf({ Value }: Node, { environment }: Scope): Expr[] | undefined {
  const value = Value && environment.parameters.get(Value);
  const isCollection = Array.isArray(value) || value instanceof Set;
  return isCollection ? Array.from(value as Iterable<unknown>, (item) => literal(item)) : undefined;
}

export function bindLike(
  kind: "Like" | "ILike" | "SimilarTo",
  like: Like,
  bind: Bind,
): Expr {
  refuseOthers(like, ["negated", "expr", "pattern", "escape_char"]);
  if (kind === "SimilarTo") {
    throw unsupported(like.pattern, "SIMILAR TO", "Use regexp_full_match().");
  }
  const args = [like.expr, like.pattern, ...like.escape_char ? [like.escape_char] : []];
  return callBuiltin(kind.toLowerCase(), args.map(bind));
}
