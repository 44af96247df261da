import { DuckDBInstance } from "@duckdb/node-api";

let shared;

/** The oracle: one in-memory DuckDB for all tests. It downloads nothing. */
export function duckDb() {
  return shared ??= openDuckDb();
}

/** A DuckDB of its own, for a test that changes settings or makes tables. */
export async function openDuckDb() {
  const options = { autoinstall_known_extensions: "false", threads: "1" };
  const connection = await (await DuckDBInstance.create(":memory:", options)).connect();
  await connection.run("set TimeZone = 'UTC'");
  return connection;
}

/** A query's rows as objects. Integers are numbers where that is exact, as Weft gives an Int64. */
export async function duckRows(sql, params?) {
  const reader = await (await duckDb()).runAndReadAll(sql, params);
  return reader.getRowObjectsJS().map(withSafeIntegers);
}

export function withSafeIntegers(value) {
  if (typeof value === "bigint") {
    return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  }
  if (Array.isArray(value)) return value.map(withSafeIntegers);
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value).map(([k, v]) => [k, withSafeIntegers(v)]));
}
