// `max` of each kind of value over 300,000 groups, to compare with that of a small integer.

import { sharedDuckDb } from "../harness/duckdb.ts";
import { plainRows } from "../harness/rows.ts";
import type { Suite } from "../harness/suite.ts";

const VALUES: Record<string, string> = {
  "small-integer": "(id % 1009)::int",
  "wide-integer": "id * 1999999999993",
  "nanoseconds": "(timestamp '2025-01-01' + interval (id) second)::timestamp_ns",
  "wide-decimal": "id::decimal(38, 0) * 9000000000000000000 * 1000",
  "short-text": "id::varchar",
  "long-text": "'https://example.com/articles/' || id::varchar",
};

const rowsOf = (name: string): string =>
  `select (id * 7919 % 300000)::int as k, ${VALUES[name]} as v from range(3000000) t(id)`;
const QUERY = `select count(*), min(most)::varchar from (select max(v) as most from t group by k)`;

export default {
  cases: Object.keys(VALUES),
  engines: {
    weft: {
      async open(name, threads) {
        const { configure, sql } = await import("../../mod.ts");
        configure({ threads });
        const t = await (await sql(rowsOf(name))).collect();
        return {
          run: async () => (await sql(QUERY, { tables: { t } })).toRows(),
          answer: plainRows,
        };
      },
    },
    duckdb: {
      async open(name, threads) {
        const connection = await sharedDuckDb(threads);
        await connection.run(`create or replace table t as ${rowsOf(name)}`);
        return {
          run: async () => (await connection.runAndReadAll(QUERY)).getRowsJS(),
          answer: plainRows,
        };
      },
    },
  },
} satisfies Suite;
