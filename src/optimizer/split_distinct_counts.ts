import {
  type CallExpr,
  columnExpr,
  type Expr,
  interner,
  literal,
  type NamedExpr,
} from "../expr/mod.ts";
import { asKey, castTo } from "../functions/mod.ts";
import {
  aggregateNode,
  callBuiltin,
  isCallOf,
  nameMaker,
  namesOf,
  passThrough,
  type Plan,
  projectNode,
  rewriteUp,
} from "../plan/mod.ts";
import { decimalWith, INTEGERS, isInteger, MAX_DECIMAL_DIGITS } from "../types/mod.ts";

/** Adds an aggregate to a grouping, and gives its column. */
type Aggregate = (name: string, args: readonly Expr[], options?: unknown) => Expr;

/** These give the same for a group as for the results of its parts. */
const IDEMPOTENT = ["min", "max", "boolAnd", "boolOr", "anyValue"];
const DIVISIBLE = [...IDEMPOTENT, "count", "sum", "mean"];

/**
 * Counts distinct values by grouping on them first, which all threads share and which can spill.
 *
 * Groups and distinct values are told apart alike. Any other aggregate must be one that can be had
 * from the results of the first grouping.
 */
export function splitDistinctCounts(plan: Plan): Plan {
  return rewriteUp(plan, (node) => {
    if (node.kind !== "aggregate") return node;
    const intern = interner();
    const calls = node.aggregates.map(({ expr }) => expr as CallExpr);
    const counts = calls.filter((call) =>
      isCallOf("countDistinct", call) && call.args.length === 1
    );
    const [value, ...others] = new Set(counts.map(({ args }) => intern(args[0])));
    if (
      !value || others.length > 0 ||
      !calls.every((call) => counts.includes(call) || isDivisible(call))
    ) return node;

    const newName = nameMaker(namesOf(node.fields));
    const [firsts, seconds]: NamedExpr[][] = [[], []];
    const [first, second] = [firsts, seconds].map((list): Aggregate => (name, args, options) => {
      list.push({ name: newName(name), expr: callBuiltin(name, args, options) });
      return reference(list.at(-1)!);
    });
    const key = { name: newName("value"), expr: asKey(value) };
    const results = node.aggregates.map((one, i) => ({
      ...one,
      expr: counts.includes(calls[i])
        ? second("count", [reference(key)], "valid")
        : castTo(inTwoSteps(calls[i], first, second), one.expr.type),
    }));
    const distinct = aggregateNode(node.input, [...node.keys, key], firsts);
    const keys = distinct.fields.slice(0, node.keys.length).map(passThrough);
    return projectNode(aggregateNode(distinct, keys, seconds), [...keys, ...results]);
  });
}

/** Whether an aggregate can be had from those of its group's parts. */
export function isDivisible(expr: Expr): boolean {
  // A part's sum could overflow where the whole would not.
  if (isCallOf("sum", expr) && isWide(expr.args[0])) return false;
  return DIVISIBLE.some((name) => isCallOf(name, expr));
}

function isWide({ type }: Expr): boolean {
  return isInteger(type) && INTEGERS[type.kind].bits === 64;
}

function inTwoSteps({ fn, args, options }: CallExpr, first: Aggregate, second: Aggregate): Expr {
  if (IDEMPOTENT.includes(fn.name)) return second(fn.name, [first(fn.name, args)]);
  const count = (): Expr => second("sum", [first("count", args, options)]);
  if (fn.name === "count") return callBuiltin("coalesce", [count(), literal(0)]);
  const input = isWide(args[0]) ? castTo(args[0], decimalWith(MAX_DECIMAL_DIGITS, 0)) : args[0];
  const total = second("sum", [first("sum", [input])]);
  return fn.name === "sum" ? total : callBuiltin("div", [total, count()]);
}

function reference({ name, expr: { type } }: NamedExpr): Expr {
  return columnExpr({ name, type });
}
