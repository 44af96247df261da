import type { Expr, FunctionDefinition, NamedExpr } from "../../src/expr/mod.ts";
import type { Field } from "../../src/types/mod.ts";
import type { CallPlan, NativeRef, Venue } from "./reference.ts";

/** A native function in the shape that the engine knows. */
export function defineNative(ref: NativeRef, venue: Venue): FunctionDefinition {
  const shared: FunctionDefinition = {
    ref,
    traits: { role: ref.role, pure: false, fallible: true, pinned: false },
    resolve(args: readonly Expr[], _options: unknown, named?: readonly NamedExpr[]) {
      const plan = venue.plan(ref, args.map((arg, i) => toField(arg, named?.[i])));
      const { type, name, metadata } = plan.result;
      return { type, name: name || undefined, metadata, options: plan };
    },
  };
  return ref.role === "scalar"
    ? {
      ...shared,
      openKernel: (call, context) => venue.scalar(ref, call.options as CallPlan, context),
    }
    : {
      ...shared,
      openAggregate: (call, context) => venue.aggregate(ref, call.options as CallPlan, context),
    };
}

function toField(expr: Expr, named?: NamedExpr): Field {
  const name = named?.name ?? leftmostColumn(expr) ?? "literal";
  return { name, type: expr.type, metadata: named?.metadata };
}

function leftmostColumn(expr: Expr): string | undefined {
  if (expr.kind === "column") return expr.name;
  if (expr.kind === "literal") return undefined;
  for (const part of expr.kind === "call" ? expr.args : [expr.value, expr.otherwise]) {
    const name = leftmostColumn(part);
    if (name !== undefined) return name;
  }
  return undefined;
}
