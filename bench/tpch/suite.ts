// TPC-H at scale factor 1. Every engine plans the same SQL and reads the same Parquet files in each
// timed run. daft_peer.py says where Daft needs more.

import { openDuckDb } from "../harness/duckdb.ts";
import { pythonEngine, type Suite } from "../harness/suite.ts";
import { createViews, generate, QUERIES, tablePath, TABLES } from "./tpch.ts";

const SCALE = 1;

/** Decimals and digits in text become numbers, and dates their ISO text. */
function plain(value: unknown): unknown {
  if (value instanceof Date) return value.toISOString().slice(0, 10);
  const isNumber = typeof value === "bigint" || /^-?\d+(\.\d+)?$/.test(String(value));
  return isNumber ? Number(value) : value;
}

export default {
  cases: [...QUERIES.keys()],
  runs: 3,
  prepare: () => generate(SCALE),
  engines: {
    weft: {
      async open(name, threads) {
        const { configure, readParquet, sql } = await import("../../mod.ts");
        configure({ threads });
        const used = TABLES.filter((table) =>
          new RegExp(`\\b${table}\\b`).test(QUERIES.get(name)!)
        );
        return {
          async run() {
            const frames = used.map(async (
              table,
            ) => [table, await readParquet(tablePath(SCALE, table))]);
            const tables = Object.fromEntries(await Promise.all(frames));
            return (await sql(QUERIES.get(name)!, { tables })).toRows();
          },
          answer: (rows: object[]) => rows.map((row) => Object.values(row).map(plain)),
        };
      },
    },
    duckdb: {
      async open(name, threads) {
        const connection = await openDuckDb(threads);
        await createViews(connection, SCALE);
        return {
          run: async () => (await connection.runAndReadAll(QUERIES.get(name)!)).getRowsJS(),
          answer: (rows: unknown[][]) => rows.map((row) => row.map(plain)),
        };
      },
    },
    daft: pythonEngine(new URL("daft_peer.py", import.meta.url)),
  },
} satisfies Suite;
