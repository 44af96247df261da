import process from "node:process";
import { test } from "node:test";
import { assert, assertEquals } from "../support/assert.ts";
import { sessionWith } from "../support/settings.ts";
import { duckLines, openOracle, weftLines } from "./oracle.ts";
import { QueryMaker, TABLES } from "./random_queries.ts";

// WEFT_SQL_SEEDS=1000-5000 searches further.
const [FIRST, END] = (process.env.WEFT_SQL_SEEDS ?? "0-150").split("-").map(Number);

test("random queries give DuckDB's answers", async () => {
  using session = sessionWith({ batchSize: 5 });
  const duck = await openOracle();
  for (const [i, name] of TABLES.entries()) {
    const text = new QueryMaker(i).table([9, 6, 3][i]);
    session.createTempTable(name, await (await session.sql(text)).collect());
    await duck.run(`create table ${name} as ${text}`);
  }
  const failures = [];
  let withRows = 0;
  for (let seed = FIRST; seed < END; seed++) {
    const text = new QueryMaker(seed).query(2 + seed % 2);
    try {
      const expected = await duckLines(duck, text);
      assertEquals((await weftLines(await session.sql(text))).sort(), expected.sort());
      if (expected.length > 0) withRows++;
    } catch (error) {
      failures.push(`Seed ${seed}: ${text}\n${error.message}\n`);
    }
  }
  duck.closeSync();
  failures.sort((a, b) => a.length - b.length);
  assert(failures.length === 0, `${failures.length} differ:\n${failures.slice(0, 5).join("\n")}`);
  assert(withRows > (END - FIRST) / 2, "Most queries should give rows.");
});
