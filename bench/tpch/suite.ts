// TPC-H at scale factor 1. Every engine plans the same SQL and reads the same Parquet files in each
// timed run. daft_peer.py says where Daft needs more.

import { sharedDuckDb } from "../harness/duckdb.ts";
import { plainRows } from "../harness/rows.ts";
import { pythonEngine, type Suite } from "../harness/suite.ts";
import { createViews, generate, QUERIES, tablePath, TABLES } from "./tpch.ts";

const SCALE = 1;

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
          answer: plainRows,
        };
      },
    },
    duckdb: {
      async open(name, threads) {
        const connection = await sharedDuckDb(threads);
        await createViews(connection, SCALE);
        return {
          run: async () => (await connection.runAndReadAll(QUERIES.get(name)!)).getRowsJS(),
          answer: plainRows,
        };
      },
    },
    daft: pythonEngine(new URL("daft_peer.py", import.meta.url)),
  },
} satisfies Suite;
