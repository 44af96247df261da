// Calls that stand in an expression until the query around it gives them a step of their own.
// None of them ever reaches a plan.

import {
  type CallExpr,
  type Expr,
  type FunctionRef,
  nodesOf,
  type Traits,
} from "../../expr/mod.ts";
import type { Plan } from "../../plan/mod.ts";
import { type Place, sqlError } from "../errors.ts";
import type { SubqueryUse } from "../scope.ts";

interface Markers {
  /** Its arguments are the values of `parameters`, and then any operands. */
  subquery: { plan: Plan; parameters: readonly string[]; use: SubqueryUse };
  unnest: null;
  grouping: null;
  /** An aggregate over some of a group's rows. After its own arguments come the filter and keys. */
  aggregate: {
    call: CallExpr;
    isDistinct: boolean;
    hasFilter: boolean;
    orders: readonly { desc: boolean; nullsFirst: boolean }[];
  };
}

const ROLES: Record<keyof Markers, Traits["role"]> = {
  subquery: "scalar",
  unnest: "generator",
  grouping: "aggregate",
  aggregate: "aggregate",
};

const details = new WeakMap<FunctionRef, Partial<Markers>>();

export function marker<Kind extends keyof Markers>(
  kind: Kind,
  { type, args }: Pick<CallExpr, "type" | "args">,
  detail: Markers[Kind],
): CallExpr {
  const fn: FunctionRef = { source: "builtin", name: kind };
  details.set(fn, { [kind]: detail });
  const traits = { role: ROLES[kind], pure: false, fallible: true, pinned: false };
  return { kind: "call", type, fn, traits, args };
}

/** What a marker of that kind carries. Any other expression gives undefined. */
export function markerDetail<Kind extends keyof Markers>(
  kind: Kind,
  expr: Expr,
): Markers[Kind] | undefined {
  return expr.kind === "call" ? details.get(expr.fn)?.[kind] as Markers[Kind] : undefined;
}

export function hasMarker(kind: keyof Markers, exprs: readonly Expr[]): boolean {
  return [...nodesOf(exprs)].some((expr) => markerDetail(kind, expr) !== undefined);
}

type Role = Exclude<Traits["role"], "scalar">;

const NOUNS: Record<Role, [what: string, advice: string]> = {
  aggregate: ["An aggregate", "Use HAVING, or compute it in a subquery."],
  window: ["A window function", "Use QUALIFY, or compute it in a subquery."],
  generator: ["UNNEST or a generator", "Compute it in a subquery."],
};

/** Refuses calls that give other than one value per row, unless their role is `allowed`. */
export function checkRoles(
  expr: Expr,
  clause: string,
  place: Place,
  allowed: readonly Role[] = [],
): Expr {
  for (const node of nodesOf([expr])) {
    const role = node.kind === "call" ? node.traits.role : "scalar";
    if (role === "scalar" || allowed.includes(role)) continue;
    const [what, advice] = NOUNS[role];
    throw sqlError(place, `${what} cannot be used in ${clause}. ${advice}`);
  }
  return expr;
}
