// A top-N of wide rows in two passes. In one, every row that is among the best for a while has a page
// of each column decoded. So a first pass reads only the keys and finds the last row that is wanted,
// and a second drops every row after that bound, right above the scan.
//
// The rows that pass any bound are the first of the order. If there are enough of them, they hold
// the result, whatever the first pass saw: nothing relies on both passes reading the same rows.

import type { Batch } from "../../columns/mod.ts";
import { columnExpr, columnReplacer, columnsRead, type Expr, isHarmless } from "../../expr/mod.ts";
import type { FileTable } from "../../io/file_table.ts";
import { pruneColumns } from "../../optimizer/mod.ts";
import {
  exprsOf,
  filterNode,
  findField,
  type Plan,
  projectNode,
  type ProjectPlan,
  scanNode,
  type SortKey,
  sortNode,
  type SortPlan,
  withInputs,
} from "../../plan/mod.ts";
import { childTypes, isNumeric, storageOf, type Type } from "../../types/mod.ts";
import { upToBound } from "./bound_filters.ts";

/** A smaller table has too few pages for a second start to pay. */
const MIN_ROWS = 100_000;
/** If more rows are wanted, they leave no page unread. */
const MIN_ROWS_PER_WANTED = 256;
/** All columns must cost this many times what the first pass reads, which is then the most it can waste. */
const MIN_COST_RATIO = 5;
/** What text costs to decode, if a number costs 1. */
const TEXT_COST = 4;

export interface TwoPasses {
  /** Gives the keys of the first rows, in order. */
  readonly keys: SortPlan;
  /** The sort's input, without the rows that come after one row of keys. */
  inputUpTo(bound: Batch): Plan;
}

/** Null unless two passes give the same rows and errors as one, and are likely to be quicker. */
export function inTwoPasses({ input, keys }: SortPlan, limit: number): TwoPasses | null {
  if (!keys.every(({ expr }) => isHarmless(expr) && comparesAsItSorts(expr.type))) return null;
  const above: Plan[] = [];
  let [scan, scanKeys] = [input, keys];
  for (; scan.kind === "project" || scan.kind === "filter"; scan = scan.input) {
    if (!exprsOf(scan).every(isHarmless)) return null;
    // A filter that few rows meet leaves a loose bound, and so runs twice on most rows.
    if (scan.kind === "filter" && !readsOnlyCheapColumns(scan.predicate, scan)) return null;
    const below = scan.kind === "project" ? keysBelow(scan, scanKeys) : scanKeys;
    if (!below) return null;
    scanKeys = below;
    above.push(scan);
  }
  if (scan.kind !== "scan") return null;
  const { source, request } = scan;
  // Only Parquet decodes columns on demand, and which files are skipped depends on the columns read.
  if (source.format !== "parquet" || (source as FileTable).onError !== "raise") return null;
  if ((source.estimatedRows ?? 0) < Math.max(MIN_ROWS, limit * MIN_ROWS_PER_WANTED)) return null;

  const named = keys.map(({ expr }, i) => ({ name: `key${i}`, expr }));
  const keyRows = pruneColumns(projectNode(input, named));
  if (scanCost(input) < scanCost(keyRows) * MIN_COST_RATIO) return null;
  const byName = keys.map((key, i) => ({ ...key, expr: columnExpr(keyRows.fields[i]) }));
  return {
    keys: sortNode(keyRows, byName, limit) as SortPlan,
    inputUpTo(bound) {
      const conditions = upToBound(scanKeys, bound);
      const pruned = scanNode(source, { ...request, filters: [...request.filters, ...conditions] });
      const filtered = conditions.reduce((rows, condition) => filterNode(rows, condition), pruned);
      return above.reduceRight((rows, node) => withInputs(node, [rows]), filtered);
    },
  };
}

function comparesAsItSorts(type: Type): boolean {
  return isNumeric(type) ||
    ["bool", "string", "binary", "date", "time", "timestamp", "duration"].includes(type.kind);
}

/** The keys over the projection's input, or null if they read a column that it computes. */
function keysBelow({ columns }: ProjectPlan, keys: readonly SortKey[]): SortKey[] | null {
  const exprs = new Map(columns.map(({ name, expr }) => [name, expr]));
  const read = [...columnsRead(keys.map(({ expr }) => expr))];
  if (read.some((name) => exprs.get(name)!.kind !== "column")) return null;
  const replace = columnReplacer((name) => exprs.get(name)!);
  return keys.map((key) => ({ ...key, expr: replace(key.expr) }));
}

function readsOnlyCheapColumns(expr: Expr, { fields }: Plan): boolean {
  return [...columnsRead([expr])].every((name) => costOf(findField(fields, name).type) < TEXT_COST);
}

function scanCost(plan: Plan): number {
  if ("input" in plan) return scanCost(plan.input);
  return plan.fields.reduce((cost, { type }) => cost + costOf(type), 0);
}

function costOf(type: Type): number {
  const storage = storageOf(type);
  if (storage.kind === "binary") return TEXT_COST;
  const items = childTypes(type).reduce((cost, child) => cost + costOf(child), 0);
  if (storage.kind === "fixedSizeList") return items * storage.size;
  return storage.kind === "list" ? items * TEXT_COST : Math.max(1, items);
}
