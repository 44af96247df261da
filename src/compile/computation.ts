import {
  type Batch,
  type Bitmap,
  bothBits,
  concatBatches,
  copyBatch,
  countBits,
  selectionOf,
  splitBatch,
  trueRows,
} from "../columns/mod.ts";
import { columnExpr, type Expr, isHarmless } from "../expr/mod.ts";
import { type HeapArena, withScratch } from "../kernels/mod.ts";
import { callBuiltin } from "../plan/mod.ts";
import type { Field } from "../types/mod.ts";
import { Evaluator, type Scope } from "./evaluator.ts";

/** One thing that is done to each row. The evaluator can compute every node of its expression. */
export type ComputationStep =
  | { readonly kind: "define"; readonly name: string; readonly expr: Expr }
  | { readonly kind: "filter"; readonly expr: Expr };

/** Filters and new columns, as plain data. Each output is an input or is defined by a step. */
export interface Computation {
  readonly inputs: readonly Field[];
  readonly steps: readonly ComputationStep[];
  readonly outputs: readonly Field[];
}

/** While this share of the rows is left, a cheap filter tests all of them rather than gather those. */
const MIN_DENSE_SHARE = 0.1;
/** Every node has a column of its own, so a longer batch is computed in parts. */
const MAX_ROWS = 1 << 17;
const BOUNDS = new Set(["lt", "le", "gt", "ge"]);

/** Gives the function that runs a computation on a batch. Its result may have no rows. */
export function openComputation(
  { inputs, steps: given, outputs }: Computation,
  newArena: () => HeapArena,
): (batch: Batch, memory: HeapArena) => Batch {
  const steps = withRangesJoined(given);
  const evaluator = new Evaluator(inputs, steps.map(({ expr }) => expr), newArena);
  const results = outputs.map(columnExpr);
  const mayTestAll = steps.map(({ kind, expr }) =>
    kind === "filter" && evaluator.isCheap(expr) && isHarmless(expr)
  );

  const run = (batch: Batch, memory: HeapArena): Batch => {
    let scope = evaluator.scopeOf(batch, memory);
    // Of the scope's rows, those that have passed.
    let mask: Bitmap = null;
    let count = batch.length;
    const passed = (): Scope =>
      count === scope.length ? scope : scope.narrow(selectionOf(mask, scope.length, memory));
    for (const [i, step] of steps.entries()) {
      if (!mayTestAll[i] || count < scope.length * MIN_DENSE_SHARE) {
        [scope, mask] = [passed(), null];
      }
      const value = scope.value(step.expr);
      if (step.kind === "define") scope.define(step.name, value);
      else {
        mask = bothBits(mask, trueRows(value, scope.length, memory), scope.length, memory);
        count = countBits(mask, scope.length, memory);
        if (count === 0) return { length: 0, columns: [] };
      }
    }
    scope = passed();
    return { length: count, columns: results.map((result) => scope.column(result)) };
  };

  return (batch, memory) => {
    if (batch.length <= MAX_ROWS || steps.length === 0) {
      return run(batch, memory);
    }
    const parts = Array.from(
      splitBatch(batch, MAX_ROWS),
      (part) => withScratch((scratch) => copyBatch(run(part, scratch), memory)),
    );
    const types = outputs.map(({ type }) => type);
    return concatBatches(types, parts.filter(({ length }) => length > 0), memory);
  };
}

/** Makes one filter of two that bound the same column, so that its codes are gone through once. */
function withRangesJoined(steps: readonly ComputationStep[]): ComputationStep[] {
  const joined: ComputationStep[] = [];
  for (const step of steps) {
    const [last, column] = [joined.at(-1), boundedColumn(step)];
    if (last && column !== null && column === boundedColumn(last)) {
      joined[joined.length - 1] = { ...last, expr: callBuiltin("and", [last.expr, step.expr]) };
    } else joined.push(step);
  }
  return joined;
}

/** The column that a filter compares with a constant, if that is all it does. */
function boundedColumn({ kind, expr }: ComputationStep): string | null {
  if (kind !== "filter" || expr.kind !== "call" || !isHarmless(expr)) return null;
  if (expr.fn.source !== "builtin" || !BOUNDS.has(expr.fn.name)) return null;
  const [column, bound] = expr.args;
  return column.kind === "column" && bound.kind === "literal" ? column.name : null;
}
