import { test } from "node:test";
import { WeftError } from "../../mod.ts";
import { assertEquals, assertRejects } from "../support/assert.ts";
import { sessionWith } from "../support/settings.ts";
import { duckLines, openOracle, weftLines } from "./oracle.ts";
import { FILES, inOrderOf, readRecords, withSharedTables } from "./records.ts";

for (const file of FILES) {
  test(`queries/${file} holds on Weft and on DuckDB`, async () => {
    using session = sessionWith({ batchSize: 3 });
    const duck = await openOracle();
    const failures = [];
    for (const record of withSharedTables(readRecords(file))) {
      await check(record, session, duck)
        .catch((error) => failures.push(`${record.text}\n${error.message}\n`));
    }
    duck.closeSync();
    if (failures.length > 0) throw new Error(`\n${failures.join("\n")}`);
  });
}

async function check(record, session, duck) {
  const { kind, option, text, expected } = record;
  const run = async () => weftLines(await session.sql(text));
  if (kind === "table") {
    session.createTempTable(option, await (await session.sql(text)).collect());
    await duck.run(`create table ${option} as ${text}`);
  } else if (kind === "error") await assertRejects(run, WeftError, expected.join("\n"));
  else {
    assertEquals(inOrderOf(record, await run()), expected, "On Weft:");
    if (option === "weft") return;
    assertEquals(inOrderOf(record, await duckLines(duck, text)), expected, "On DuckDB:");
  }
}
