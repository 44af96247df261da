// A table of texts, numbers, a date and a timestamp. Half of its columns have nulls, and some notes
// hold quotes, commas, line breaks and letters outside ASCII.

import { existsSync } from "node:fs";
import process from "node:process";
import { writeWithDuckDb } from "../harness/duckdb.ts";
import { dataPath } from "../harness/suite.ts";

export type Format = "csv" | "json" | "parquet";

export const ROWS: number = Number(process.env.WEFT_BENCH_ROWS ?? 10_000_000);
export const TEXTS: readonly string[] = ["id1", "id3", "note"];
export const NUMBERS: readonly string[] = ["id4", "id6", "v1", "v3"];
export const TIMES: readonly string[] = ["due", "seen"];

export function tableQuery(rows: number): string {
  const upTo = (most: number, seed: number): string => `(hash(i, ${seed}) % ${most} + 1)::bigint`;
  const orNull = (value: string, seed: number): string =>
    `if(${upTo(20, seed)} = 1, null, ${value})`;
  const note = `['sent', 'paid in full', 'late, again', 'said "no"', 'två' || chr(10) || 'rader',
    'C:\\temp', 'on hold', 'returned'][${upTo(8, 2)}] || ' ' || ${upTo(1000, 5)}`;
  return `select
    printf('id%03d', ${upTo(100, 1)}) id1,
    printf('id%010d', ${upTo(100_000, 3)}) id3,
    ${orNull(note, 10)} note,
    ${upTo(100, 4)} id4,
    ${orNull(upTo(100_000, 6), 11)} id6,
    ${upTo(5, 7)} v1,
    ${orNull(`${upTo(100_000_000, 9)} / 1e6`, 12)} v3,
    ${orNull(`date '2015-01-01' + ${upTo(4000, 8)}::int`, 13)} due,
    timestamp '2015-01-01' + to_seconds(${upTo(300_000_000, 14)}) seen
    from range(${rows}) t(i)`;
}

export function inputPath(format: Format): string {
  return dataPath(`mixed-${ROWS}.${format}`);
}

/** Has DuckDB write the input with its default settings, unless it is there. */
export async function makeInput(format: Format): Promise<void> {
  const path = inputPath(format);
  if (!existsSync(path)) await writeWithDuckDb(tableQuery(ROWS), path, format);
}
