// A top-N's bound as a condition on its first key, by which a scan can skip rows.
//
// A thread gets its tasks in the order of the input, and of equal rows the earlier wins. So a row
// that equals the thread's own bound is of no use, unless a later key could still put it first.

import { type Batch, type Column, copyColumn, HEAP, isValid } from "../../columns/mod.ts";
import type { Expr } from "../../expr/mod.ts";
import { callBuiltin, connect, type SortKey } from "../../plan/mod.ts";
import type { SortOrder } from "../planning/physical.ts";

/** The conditions for whatever the bound is at the time. They change only when it does. */
export function boundFilters(
  key: Expr,
  orders: readonly SortOrder[],
  currentBound: () => Batch | null,
): () => readonly Expr[] {
  let [bound, filters]: [Batch | null, Expr[]] = [null, []];
  return () => {
    if (bound === currentBound()) return filters;
    bound = currentBound()!;
    return filters = conditions(key, bound.columns[0], orders[0], orders.length > 1);
  };
}

/** Conditions that the rows up to a bound meet, and those that equal it. They are the first of the order. */
export function upToBound(keys: readonly SortKey[], { columns }: Batch): Expr[] {
  return keys.reduceRight((later: Expr[], key, i) => {
    const notAfter = conditions(key.expr, columns[i], key, true);
    if (later.length === 0) return notAfter;
    const before = conditions(key.expr, columns[i], key, false);
    return [...notAfter, connect("or", [...before, connect("and", later)])];
  }, []);
}

function conditions(
  key: Expr,
  bound: Column,
  { desc, nullsFirst }: SortOrder,
  keepsEqual: boolean,
): Expr[] {
  const isNull = callBuiltin("isNull", [key]);
  if (!isValid(bound, 0)) {
    if (nullsFirst) return [isNull];
    return keepsEqual ? [] : [callBuiltin("not", [isNull])];
  }
  const value = copyColumn({ ...bound, validity: null }, HEAP);
  const name = desc ? keepsEqual ? "ge" : "gt" : keepsEqual ? "le" : "lt";
  const before = callBuiltin(name, [key, {
    kind: "literal",
    type: key.type,
    value,
    adaptable: false,
  }]);
  return [nullsFirst ? callBuiltin("or", [before, isNull]) : before];
}
