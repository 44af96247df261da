// Web analytics on one Parquet file, which both engines open and read in each timed run.

import { sharedDuckDb, sqlText } from "../harness/duckdb.ts";
import { plainRows } from "../harness/rows.ts";
import type { Suite } from "../harness/suite.ts";
import { makeViews, VIEWS_PATH } from "./data.ts";
import { QUERIES } from "./queries.ts";

export default {
  cases: Object.keys(QUERIES),
  runs: 3,
  prepare: makeViews,
  engines: {
    weft: {
      async open(name, threads) {
        const { configure, readParquet, sql } = await import("../../mod.ts");
        configure({ threads });
        return {
          async run() {
            const tables = { views: await readParquet(VIEWS_PATH) };
            return (await sql(QUERIES[name], { tables })).toRows();
          },
          answer: plainRows,
        };
      },
    },
    duckdb: {
      async open(name, threads) {
        const connection = await sharedDuckDb(threads);
        await connection.run(`create or replace view views as from ${sqlText(VIEWS_PATH)}`);
        return {
          run: async () => (await connection.runAndReadAll(QUERIES[name])).getRowsJS(),
          answer: plainRows,
        };
      },
    },
  },
} satisfies Suite;
