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

/** Text as a SQL literal. */
export function sqlText(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}
