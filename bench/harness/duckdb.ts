import { renameSync } from "node:fs";
import type { DuckDBConnection } from "@duckdb/node-api";

/** A fresh in-memory DuckDB that downloads nothing. */
export async function openDuckDb(threads?: number): Promise<DuckDBConnection> {
  const { DuckDBInstance } = await import("@duckdb/node-api");
  const instance = await DuckDBInstance.create(":memory:", {
    autoinstall_known_extensions: "false",
    ...threads === undefined ? {} : { threads: String(threads) },
  });
  return await instance.connect();
}

let shared: Promise<DuckDBConnection> | undefined;

/** One DuckDB for all cases of a process. One for each would add up in its peak memory. */
export function sharedDuckDb(threads: number): Promise<DuckDBConnection> {
  return shared ??= openDuckDb(threads);
}

/** Text as a SQL literal. */
export function sqlText(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

/** Writes a query's rows. Options may follow the format. The file appears only when it is whole. */
export async function writeWithDuckDb(
  query: string,
  path: string,
  format: string,
): Promise<void> {
  const draft = `${path}.draft`;
  await (await openDuckDb()).run(`copy (${query}) to ${sqlText(draft)} (format ${format})`);
  renameSync(draft, path);
}
