import { columnsRead, type Expr, type NamedExpr } from "../../expr/mod.ts";
import { requireBoolean } from "../../functions/mod.ts";
import { keywordsOf, refuseOthers, sqlError, unsupported } from "../errors.ts";
import { simpleName } from "../names.ts";
import type { Scope } from "../scope.ts";
import { type Call, type Node, tagOf } from "../text/tree.ts";
import { positionalArguments } from "./arguments.ts";
import { bindExpression } from "./bind.ts";
import { findFunction, sessionFunction } from "./function_names.ts";
import { checkRoles } from "./markers.ts";
import { type Modifiers, modify } from "./modifiers.ts";
import { bindOrderKey } from "./orders.ts";
import { specialForm } from "./special_forms.ts";
import { bindOver, WINDOW_FUNCTION_NAMES, windowFunction } from "./windows.ts";

export function bindCall(call: Call, scope: Scope): Expr {
  refuseOthers(call, ["name", "args", "filter", "over", "within_group"]);
  const name = simpleName(call.name);
  const lower = name.value.toLowerCase();
  if (call.args !== "None" && !call.args.List) {
    throw unsupported(name, `${name.text} of a query`, "Use a subquery with list().");
  }
  const { args = [], clauses = [], duplicate_treatment } = call.args === "None"
    ? {}
    : call.args.List!;
  const other = clauses.find((clause) => !clause.OrderBy);
  if (other) throw unsupported(name, `${keywordsOf(tagOf(other))} in a call`);

  const isOwn = sessionFunction(name, scope.environment) !== undefined;
  const special = isOwn ? undefined : specialForm(lower, args, scope) ?? windowFunction(lower);
  const found = special ?? findFunction(name, scope.environment);
  const needsWindow = !isOwn && WINDOW_FUNCTION_NAMES.includes(lower);
  if (needsWindow && !call.over) throw sqlError(name, `${name.text} needs a window. Add OVER (…).`);
  if (call.over && !needsWindow && !found.isAggregate) {
    throw sqlError(
      name,
      `OVER follows an aggregate or a window function, and ${name.text} is neither.`,
    );
  }
  // Inside an aggregate, a name means a row's column again.
  const isGrouping = found.isAggregate && !call.over;
  const inner = isGrouping ? { ...scope, groupKeys: undefined } : scope;
  const bind = (node: Node): Expr => {
    const expr = bindExpression(node, inner);
    if (isGrouping) return checkRoles(expr, "an aggregate", node);
    return call.over ? checkRoles(expr, "a window function", node, ["aggregate"]) : expr;
  };

  const nodes = found.nodes ?? positionalArguments(name.value, args);
  const values = nodes.map(bind);
  if (call.within_group.length > 0) values.unshift(orderedSetValue(call, lower, bind));
  const modifiers: Modifiers = {
    isDistinct: duplicate_treatment === "Distinct",
    filter: call.filter && requireBoolean("FILTER", bind(call.filter)),
    order: clauses.flatMap((clause) => clause.OrderBy!).map((key) => bindOrderKey(key, bind)),
  };
  const isModified = modifiers.isDistinct || modifiers.filter || modifiers.order.length > 0;
  if (isModified && (!found.isAggregate || lower === "grouping")) {
    throw sqlError(
      name,
      `DISTINCT, FILTER and ORDER BY belong to aggregates, and ${name.text} is none.`,
    );
  }
  const result = found.call(values, values.map((value) => namedArgument(value, scope)));
  if (isGrouping) checkOwnRows(values, scope);
  const expr = isModified ? modify(result, modifiers) : result;
  return call.over ? bindOver(expr, call.over, scope, bind) : expr;
}

/** `percentile_cont(0.5) WITHIN GROUP (ORDER BY x)` is `quantile(x, 0.5)`. */
function orderedSetValue({ within_group }: Call, name: string, bind: (node: Node) => Expr): Expr {
  const [key, ...others] = within_group.map((key) => bindOrderKey(key, bind));
  if (/^(percentile_(cont|disc)|mode)$/.test(name) && others.length === 0 && !key.desc) {
    return key.expr;
  }
  const advice = "It takes one ascending key, after percentile_cont, percentile_disc or mode.";
  throw unsupported(within_group, "This WITHIN GROUP", advice);
}

/** Native functions see their arguments' names and metadata. */
function namedArgument(expr: Expr, { columns }: Scope): NamedExpr {
  const [leftmost] = columnsRead([expr]);
  const column = columns.find(({ field }) => field.name === leftmost);
  return {
    name: column?.name ?? "literal",
    expr,
    metadata: expr.kind === "column" ? column?.field.metadata : undefined,
  };
}

/** By the standard, an aggregate of nothing but outer columns belongs to the outer query. */
function checkOwnRows(args: readonly Expr[], { columns }: Scope): void {
  const read = columnsRead(args);
  if (read.size === 0 || columns.some(({ field }) => read.has(field.name))) return;
  throw unsupported(
    undefined,
    "An aggregate of only an outer query's columns",
    "Compute it in that query.",
  );
}
