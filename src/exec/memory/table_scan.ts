// A scan of a table in memory skips the pieces whose least and greatest values rule them out.
//
// Finding those values costs a pass over the column, so it is done only when a filter asks, and
// remembered. Even then a few rows are tried first: if their range may match, so may the whole
// piece's. That spares the pass wherever the rows are in no useful order.

import { type Batch, type Column, sliceBatch, sliceColumn, takeColumn } from "../../columns/mod.ts";
import { currentFilters, mayMatch, rangeOfRows, type ValueRange } from "../../io/pruning.ts";
import { withScratch } from "../../kernels/mod.ts";
import type { ScanContext, ScanRequest, SourceRef } from "../../plan/mod.ts";
import { tableBatches } from "./table.ts";

const SAMPLE_ROWS = 16;
/** A shorter piece is filtered in less time than its bounds take to compare. */
const LEAST_BOUNDED_ROWS = 1024;

/** By a table's column, and then by the rows of it that were looked at. */
const knownRanges = new WeakMap<Column, Map<string, ValueRange | null>>();

/** The requested columns, in pieces of at most `pieceRows`, without those that cannot match. */
export function* scanTable(
  source: SourceRef,
  request: ScanRequest,
  context: ScanContext,
  pieceRows: number,
): Generator<Batch> {
  const places = new Map(source.fields.map(({ name }, i) => [name, i]));
  for (const { length, columns } of tableBatches(source)!) {
    const picked = { length, columns: request.columns.map((name) => columns[places.get(name)!]) };
    for (let start = 0; start < length; start += pieceRows) {
      const end = Math.min(length, start + pieceRows);
      const filters = end - start < LEAST_BOUNDED_ROWS ? [] : currentFilters(request, context);
      const isRuledOut = filters.some((filter) =>
        [true, false].every((samples) =>
          !mayMatch([filter], (name) => {
            const column = columns[places.get(name) ?? -1];
            return column ? rangeOf(column, start, end, samples) : null;
          })
        )
      );
      if (!isRuledOut) yield sliceBatch(picked, start, end);
    }
  }
}

function rangeOf(column: Column, start: number, end: number, samples: boolean): ValueRange | null {
  if (column.children.length > 0) return null;
  const known = knownRanges.get(column) ?? new Map<string, ValueRange | null>();
  knownRanges.set(column, known);
  const key = `${start} ${end} ${samples}`;
  if (!known.has(key)) {
    known.set(
      key,
      samples ? sampledRange(column, start, end) : rangeOfRows(sliceColumn(column, start, end)),
    );
  }
  return known.get(key)!;
}

function sampledRange(column: Column, start: number, end: number): ValueRange | null {
  const step = (end - 1 - start) / (SAMPLE_ROWS - 1);
  const rows = Int32Array.from({ length: SAMPLE_ROWS }, (_, i) => start + Math.round(i * step));
  return withScratch((scratch) => rangeOfRows(takeColumn(column, rows, scratch)));
}
