// Plans as plain data. Calls also sit inside options, such as a lambda's, which no traversal knows.

import type { CallExpr } from "../expr/mod.ts";
import { exprsOf, inputsOf, isShared, type Plan, type ScanPlan } from "../plan/mod.ts";
import { isPlainObject, postOrder } from "../support/mod.ts";
import { GROUP_ROWS, type UdfRef } from "../udf/mod.ts";

/** Gives what takes an object's place. `copy` gives the object with its members replaced. */
export type Replace = (value: object, copy: () => object) => object;

/** A copy with some objects replaced. What is reached twice stays shared. */
export function mapData<Data>(root: Data, replace: Replace): Data {
  const done = new Map<object, object>();
  const visit = (value: unknown): unknown => {
    if (!Array.isArray(value) && !isPlainObject(value)) return value;
    if (!done.has(value)) {
      const copy = (): object =>
        Array.isArray(value)
          ? value.map(visit)
          : Object.fromEntries(Object.entries(value).map(([key, item]) => [key, visit(item)]));
      done.set(value, replace(value, copy));
    }
    return done.get(value);
  };
  return visit(root) as Data;
}

export function isCall(value: object): value is CallExpr {
  return (value as CallExpr).kind === "call" && "fn" in value && "traits" in value;
}

export function isScan(value: object): value is ScanPlan {
  return (value as ScanPlan).kind === "scan" && "source" in value && "request" in value;
}

/** Whether the call is of a function that the user wrote. */
export function isUserCall(call: CallExpr): call is CallExpr & { fn: UdfRef } {
  return call.fn.source === "udf" && !isGroupRows(call);
}

/** The aggregate behind `mapGroups`, which is Weft's own. */
export function isGroupRows({ fn }: CallExpr): boolean {
  return fn.source === "udf" && fn.name === GROUP_ROWS.ref.name && !("takes" in fn);
}

/** Every call that the node itself makes. */
export function callsOf(node: Plan): CallExpr[] {
  const calls: CallExpr[] = [];
  mapData(exprsOf(node), (value, copy) => {
    if (isCall(value)) calls.push(value);
    return copy();
  });
  return calls;
}

/** Every node once, those of the parts that run only once included. */
export function nodesWithShared(plan: Plan): Plan[] {
  const below = (node: Plan): readonly Plan[] =>
    node.kind === "scan" && isShared(node.source) ? [node.source.plan] : inputsOf(node);
  return [...postOrder([plan], below)];
}
