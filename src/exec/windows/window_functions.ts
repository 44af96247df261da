import { type Column, concatColumns, makeColumn, takeColumn } from "../../columns/mod.ts";
import type { Frames } from "../../compile/mod.ts";
import type { CallExpr } from "../../expr/mod.ts";
import { FLOAT64, INT64 } from "../../types/mod.ts";
import type { OrderedRows } from "./frames.ts";

/** Computes a call for sorted rows. Frames are worked out only if it asks for them. */
export type WindowFunction = (
  args: readonly Column[],
  rows: OrderedRows,
  frames: () => Frames,
) => Column | Promise<Column>;

/** The window functions that are no aggregates. */
export function windowFunction({ fn: { name }, options }: CallExpr): WindowFunction {
  const count = options as number;
  switch (name) {
    case "rowNumber":
      return (_, rows) => integers(rows, (row) => row - rows.partitions.starts[row] + 1);
    case "rank":
      return (_, rows) => integers(rows, (row) => rowsBefore(rows, row) + 1);
    case "denseRank":
      return (_, rows) => denseRanks(rows);
    case "percentRank":
      return (_, rows) =>
        floats(rows, (row) => rowsBefore(rows, row) / (sizeAt(rows, row) - 1) || 0);
    case "cumeDist":
      return (_, rows) =>
        floats(
          rows,
          (row) => (rows.peers.ends[row] - rows.partitions.starts[row]) / sizeAt(rows, row),
        );
    case "ntile":
      return (_, rows) =>
        integers(
          rows,
          (row) => bucketOf(row - rows.partitions.starts[row], sizeAt(rows, row), count),
        );
    case "lag":
    case "lead":
      return (args, rows) => shifted(args, rows, name === "lag" ? -count : count);
    case "firstValue":
      return picker((start) => start);
    case "lastValue":
      return picker((_, end) => end - 1);
    case "nthValue":
      return picker((start) => start + count - 1);
    default:
      throw new Error(`Weft has no window function named ${name}.`);
  }
}

function rowsBefore({ peers, partitions }: OrderedRows, row: number): number {
  return peers.starts[row] - partitions.starts[row];
}

function sizeAt({ partitions }: OrderedRows, row: number): number {
  return partitions.ends[row] - partitions.starts[row];
}

function denseRanks(rows: OrderedRows): Column {
  let rank = 0;
  return integers(rows, (row) => {
    if (rows.partitions.starts[row] === row) rank = 0;
    return rows.peers.starts[row] === row ? ++rank : rank;
  });
}

/** The first buckets take one more row each, until no row is left over. */
function bucketOf(place: number, size: number, buckets: number): number {
  const [small, larger] = [Math.floor(size / buckets), size % buckets];
  const inLarger = larger * (small + 1);
  return 1 +
    Math.floor(place < inLarger ? place / (small + 1) : larger + (place - inLarger) / small);
}

function shifted([values, fallback]: readonly Column[], rows: OrderedRows, offset: number): Column {
  const { length, partitions: { starts, ends }, memory } = rows;
  const sources = memory.array(Int32Array, length);
  for (let row = 0; row < length; row++) {
    const other = row + offset;
    sources[row] = other >= starts[row] && other < ends[row] ? other : length + row;
  }
  return takeColumn(concatColumns(values.type, [values, fallback], memory), sources, memory);
}

function picker(pick: (start: number, end: number) => number): WindowFunction {
  return ([values], { length, memory }, frames) => {
    const { starts, ends } = frames();
    const sources = memory.array(Int32Array, length);
    for (let row = 0; row < length; row++) {
      const other = pick(starts[row], ends[row]);
      sources[row] = other >= starts[row] && other < ends[row] ? other : -1;
    }
    return takeColumn(values, sources, memory, true);
  };
}

function integers({ length, memory }: OrderedRows, valueAt: (row: number) => number): Column {
  const values = memory.array(Int32Array, 2 * length);
  for (let row = 0; row < length; row++) values[2 * row] = valueAt(row);
  return makeColumn(INT64, length, { values });
}

function floats({ length, memory }: OrderedRows, valueAt: (row: number) => number): Column {
  const values = memory.array(Float64Array, length);
  for (let row = 0; row < length; row++) values[row] = valueAt(row);
  return makeColumn(FLOAT64, length, { values });
}
