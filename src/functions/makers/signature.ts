import type { CallExpr, Expr, Resolution } from "../../expr/mod.ts";
import type { Type } from "../../types/mod.ts";
import type { Parameter } from "../builtin.ts";

/** What a scalar takes and gives. */
export interface Signature {
  readonly takes: readonly Parameter[];
  /** A function may also refuse the arguments, or give others in their place. */
  readonly returns: Type | ((args: readonly Expr[], options: unknown) => Type | Resolution);
  /** Whether some row can make a call with these arguments raise. */
  readonly fallible?: boolean | ((args: readonly Expr[]) => boolean);
}

/** A function whose parameters follow from a {@link Signature}, which the compiler cannot check. */
export type Implementation = (...values: never) => unknown;

/** The JS function of a scalar: always the same, or made for each call. */
export type Implemented<Run = Implementation> =
  | { readonly run: Run }
  | { readonly prepare: (call: CallExpr) => Run };

export function implementationOf<Run>(members: Implemented<Run>, call: CallExpr): Run {
  return "run" in members ? members.run : members.prepare(call);
}

export function resolveSignature(
  { returns, fallible = false }: Signature,
  args: readonly Expr[],
  options: unknown,
): Resolution {
  const result = typeof returns === "function" ? returns(args, options) : returns;
  const traits = { fallible: typeof fallible === "function" ? fallible(args) : fallible };
  if ("kind" in result) return { type: result, traits };
  return "replacement" in result ? result : { traits, ...result };
}

/** For a function that keeps its first argument's type. */
export function typeOfFirst([first]: readonly Expr[]): Type {
  return first.type;
}
