// Four gigabytes through each step that must see all its input, under a limit of 512 MB.

import type { DataFrame } from "../../mod.ts";
import { openDuckDb, sqlText } from "../harness/duckdb.ts";
import { dataPath, type Suite } from "../harness/suite.ts";

const LIMIT = "512MB";
/** A row has two numbers and 184 bytes of text with its offset: 200 bytes. */
const [ROWS, TEXT_BYTES] = [20_000_000, 180];

const TABLE = `(select range as id, range * 7654321 % ${ROWS} as k,
  concat(cast(range * 7654321 % ${ROWS / 4 * 3} + 100000000 as varchar), '${
  "x".repeat(TEXT_BYTES - 9)
}') as s
  from range(${ROWS}))`;
/** It reads every column, so that none can be pruned. */
const TOTALS = "count(*) as n, sum(id % 1000) as ids, sum(k % 1000) as ks, sum(strlen(s)) as bytes";

const QUERIES: Record<string, string> = {
  sort: `select ${TOTALS} from (select * from ${TABLE} as t order by k offset ${ROWS / 2}) as r`,
  aggregate:
    `select ${TOTALS} from (select s, min(id) as id, sum(k) as k from ${TABLE} as t group by s) as r`,
  distinct:
    `select count(*) as n, sum(strlen(s)) as bytes from (select distinct s from ${TABLE} as t) as r`,
  window:
    `select ${TOTALS} from (select id, s, rank() over (partition by k % 100003 order by s) as k from ${TABLE} as t) as r`,
  join:
    `select ${TOTALS} from (select a.id, b.k, concat(a.s, b.s) as s from ${TABLE} as a join ${TABLE} as b on a.k = b.id) as r`,
};

export default {
  cases: Object.keys(QUERIES),
  isolatesCases: true,
  runs: 0,
  engines: {
    weft: {
      async open(name, threads) {
        const { configure, sql } = await import("../../mod.ts");
        configure({ threads, memoryLimit: LIMIT, spillDirectory: dataPath("spill") });
        const frame: DataFrame = await sql(QUERIES[name]);
        return { run: async () => (await frame.toRows())[0] };
      },
    },
    duckdb: {
      async open(name, threads) {
        const connection = await openDuckDb(threads);
        await connection.run(`set memory_limit = '${LIMIT}'`);
        await connection.run(`set temp_directory = ${sqlText(dataPath("spill"))}`);
        return { run: async () => (await connection.runAndReadAll(QUERIES[name])).getRowsJS()[0] };
      },
    },
  },
} satisfies Suite;
