// A scan of a table in memory skips the pieces whose least and greatest values rule them out.
//
// Finding those values costs a pass over the column, so it is done only when a filter asks, and
// remembered. Even then a few rows are tried first: if their range may match, so may the whole
// piece's. That spares the pass wherever the rows are in no useful order.

import {
  type Allocator,
  type Batch,
  type Column,
  sliceBatch,
  sliceColumn,
  takeColumn,
} from "../../columns/mod.ts";
import { currentFilters, mayMatch, rangeOfRows, type ValueRange } from "../../io/pruning.ts";
import { withScratch } from "../../kernels/mod.ts";
import type { ScanContext, ScanRequest, SourceRef } from "../../plan/mod.ts";
import { decodeBatch, type Dictionaries } from "./coded_text.ts";
import { storedTable } from "./table.ts";

const SAMPLE_ROWS = 16;
/** A shorter piece is filtered in less time than its bounds take to compare. */
const LEAST_BOUNDED_ROWS = 1024;

/** By a table's column, and then by the rows of it that were looked at. */
const knownRanges = new WeakMap<Column, Map<string, ValueRange | null>>();

/** The dictionaries of the columns that {@link scanTable} gives. Any other source has none. */
export function scannedDictionaries(
  source: SourceRef,
  { columns }: ScanRequest,
  leftOut: readonly string[] = [],
): Dictionaries {
  const all = storedTable(source)?.dictionaries ?? [];
  if (!all.some(Boolean)) return [];
  const places = new Map(source.fields.map(({ name }, i) => [name, i]));
  return columns.map((name) => leftOut.includes(name) ? null : all[places.get(name)!]);
}

/** The requested columns as they are stored, in pieces of at most `pieceRows`, without those that cannot match. */
export function* scanTable(
  source: SourceRef,
  request: ScanRequest,
  context: ScanContext,
  pieceRows: number,
): Generator<Batch> {
  const places = new Map(source.fields.map(({ name }, i) => [name, i]));
  const { batches, dictionaries } = storedTable(source)!;
  for (const { length, columns } of batches) {
    const picked = { length, columns: request.columns.map((name) => columns[places.get(name)!]) };
    for (let start = 0; start < length; start += pieceRows) {
      const end = Math.min(length, start + pieceRows);
      const filters = end - start < LEAST_BOUNDED_ROWS ? [] : currentFilters(request, context);
      const isRuledOut = filters.some((filter) =>
        [true, false].every((samples) =>
          !mayMatch([filter], (name) => {
            const place = places.get(name) ?? -1;
            const rows = { start, end, samples };
            return place < 0 ? null : rangeOf(columns[place], dictionaries[place], rows);
          })
        )
      );
      if (!isRuledOut) yield sliceBatch(picked, start, end);
    }
  }
}

function rangeOf(
  stored: Column,
  entries: Column | null,
  { start, end, samples }: { start: number; end: number; samples: boolean },
): ValueRange | null {
  if (stored.children.length > 0) return null;
  const known = knownRanges.get(stored) ?? new Map<string, ValueRange | null>();
  knownRanges.set(stored, known);
  const key = `${start} ${end} ${samples}`;
  if (!known.has(key)) {
    withScratch((scratch) => {
      const rows = samples
        ? sampleOf(stored, start, end, scratch)
        : sliceColumn(stored, start, end);
      const { columns } = decodeBatch({ length: rows.length, columns: [rows] }, [entries], scratch);
      known.set(key, rangeOfRows(columns[0]));
    });
  }
  return known.get(key)!;
}

function sampleOf(column: Column, start: number, end: number, memory: Allocator): Column {
  const step = (end - 1 - start) / (SAMPLE_ROWS - 1);
  const rows = Int32Array.from({ length: SAMPLE_ROWS }, (_, i) => start + Math.round(i * step));
  return takeColumn(column, rows, memory);
}
