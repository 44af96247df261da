// A table shaped like that of the db-benchmark group-by: three texts, five integers and a float.

import { existsSync, renameSync } from "node:fs";
import process from "node:process";
import { openDuckDb, sqlText } from "../harness/duckdb.ts";
import { dataPath } from "../harness/suite.ts";

export type Format = "csv" | "json" | "parquet";

export const ROWS: number = Number(process.env.WEFT_BENCH_ROWS ?? 10_000_000);
export const TEXTS: readonly string[] = ["id1", "id2", "id3"];
export const NUMBERS: readonly string[] = ["id4", "id5", "id6", "v1", "v2", "v3"];

export function tableQuery(rows: number): string {
  const upTo = (most: number, seed: number): string => `(hash(i, ${seed}) % ${most} + 1)::bigint`;
  return `select
    printf('id%03d', ${upTo(100, 1)}) id1,
    printf('id%03d', ${upTo(100, 2)}) id2,
    printf('id%010d', ${upTo(100_000, 3)}) id3,
    ${upTo(100, 4)} id4, ${upTo(100, 5)} id5, ${upTo(100_000, 6)} id6,
    ${upTo(5, 7)} v1, ${upTo(15, 8)} v2, ${upTo(100_000_000, 9)} / 1e6 v3
    from range(${rows}) t(i)`;
}

export function inputPath(format: Format): string {
  return dataPath(`io-${ROWS}.${format}`);
}

/** Has DuckDB write the input with its default settings, unless it is there. */
export async function makeInput(format: Format): Promise<void> {
  const path = inputPath(format);
  if (existsSync(path)) return;
  const duck = await openDuckDb();
  await duck.run(`copy (${tableQuery(ROWS)}) to ${sqlText(`${path}.part`)} (format ${format})`);
  renameSync(`${path}.part`, path);
}
