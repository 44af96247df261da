import { describeTyped, type Expr, literal, literalValue } from "../../expr/mod.ts";
import { callBuiltin } from "../../plan/mod.ts";
import { refuseOthers, sqlError, unsupported } from "../errors.ts";
import { requireNamed } from "../names.ts";
import type { Bind } from "../scope.ts";
import type { Access, Expressions, Name } from "../text/tree.ts";

/** Members, items and slices, as in `trip.stops[1].name`. Positions count from 1. */
export function bindAccess(
  { root, access_chain }: Expressions["CompoundFieldAccess"],
  bind: Bind,
): Expr {
  const steps = [...access_chain];
  const names = root.Identifier ? [root.Identifier] : [];
  while (names.length > 0 && steps[0]?.Dot?.Identifier) names.push(steps.shift()!.Dot!.Identifier!);
  const start = bind(names.length > 0 ? { CompoundIdentifier: names } : root);
  return steps.reduce((value, step) => bindStep(value, step, bind), start);
}

export function memberOf(value: Expr, name: Name): Expr {
  if (value.type.kind !== "struct") {
    throw sqlError(name, `Only a struct has members, and ${describeTyped(value)} is none.`);
  }
  const member = requireNamed("member", name, value.type.fields);
  return callBuiltin("structGet", [value, literal(member.name)]);
}

function bindStep(value: Expr, { Dot, Subscript }: Access, bind: Bind): Expr {
  if (Dot?.Identifier) return memberOf(value, Dot.Identifier);
  if (!Subscript) throw unsupported(Dot, "A call after a dot", "Write f(x) for x.f().");
  const { kind } = value.type;
  if (Subscript.Index) {
    const { index: node } = Subscript.Index;
    const index = bind(node);
    if (kind === "struct" && index.kind === "literal" && index.type.kind === "string") {
      return memberOf(value, { ...node.Value!, value: literalValue(index) as string });
    }
    if (kind === "string") return callBuiltin("substring", [value, index, literal(1)]);
    return callBuiltin(
      kind === "map" ? "mapGet" : kind === "struct" ? "structGet" : "listExtract",
      [value, index],
    );
  }
  const { lower_bound, upper_bound } = Subscript.Slice!;
  refuseOthers(Subscript.Slice!, ["lower_bound", "upper_bound"]);
  if (kind === "string") throw unsupported(Subscript, "A slice of text", "Use substring().");
  const from = lower_bound ? bind(lower_bound) : literal(1);
  const to = upper_bound ? bind(upper_bound) : literal(-1);
  return callBuiltin("listSlice", [value, from, to]);
}
