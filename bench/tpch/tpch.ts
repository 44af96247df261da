// The data and queries, for the benchmark and for the tests.

import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { DuckDBConnection } from "@duckdb/node-api";
import { sqlText } from "../harness/duckdb.ts";
import { dataPath, ROOT } from "../harness/suite.ts";

export const TABLES = "customer lineitem nation orders part partsupp region supplier".split(" ");

/** By name, from `q1` to `q22`. */
export const QUERIES: ReadonlyMap<string, string> = new Map(
  readFileSync(new URL("queries.sql", import.meta.url), "utf8").split(/^-- (?=q\d+$)/m).slice(1)
    .map((part) => [part.slice(0, part.indexOf("\n")), part.slice(part.indexOf("\n") + 1)]),
);

export function tablePath(scale: number, table: string): string {
  return join(dataPath(`tpch-${scale}`), `${table}.parquet`);
}

/** Makes the Parquet files, unless they are there. */
export function generate(scale: number): void {
  const folder = dataPath(`tpch-${scale}`);
  if (existsSync(folder)) return;
  const partial = mkdtempSync(`${folder}.partial-`);
  const generator = join(ROOT, ".cache", "python", "bin", "tpchgen-cli");
  execFileSync(generator, ["parquet", `--scale-factor=${scale}`, `--output-dir=${partial}`]);
  for (const table of TABLES) {
    dropArrowSchema(join(partial, `${table}.parquet`));
  }
  renameSync(partial, folder);
}

/** Daft refuses the string views that the footer's Arrow schema asks for, so its key is renamed. */
function dropArrowSchema(path: string): void {
  const bytes = readFileSync(path);
  const key = bytes.lastIndexOf("ARROW:schema");
  if (key < 0) return;
  bytes.write("other", key);
  writeFileSync(path, bytes);
}

export async function createViews(
  connection: DuckDBConnection,
  scale: number,
): Promise<void> {
  for (const table of TABLES) {
    await connection.run(
      `create or replace view ${table} as from ${sqlText(tablePath(scale, table))}`,
    );
  }
}
