// A collected frame keeps repetitive text as codes, which must never show.
import { test } from "node:test";
import { inspect } from "node:util";
import { col, DataType as T, fromColumns, func } from "../../mod.ts";
import { planOf } from "../../src/api/internals.ts";
import { storedTable } from "../../src/exec/memory/table.ts";
import { assertEquals, assertStringIncludes } from "../support/assert.ts";
import { sessionWith } from "../support/settings.ts";

const ROWS = 40_000;
const TEXTS = {
  few: (i) => i % 7 === 0 ? null : `${"long ".repeat(i % 5)}é${i % 3}`,
  distinct: (i) => `row ${i}`,
  "few, and then too many": (i) => i < 20_000 ? "same" : `${i}`.padEnd(500, "."),
  "few, and then not few enough": (i) => i < 20_000 ? "same" : `${i}`,
};

for (const [name, textOf] of Object.entries(TEXTS)) {
  test(`collected text is what it was, where its values are ${name}`, async () => {
    using _ = sessionWith({ threads: 2, forceWorkers: true, batchSize: 3000 });
    const t = Array.from({ length: ROWS }, (_, i) => textOf(i));
    const frame = await fromColumns({ t, n: t.map((_, i) => i) }).where(col("n").ge(0)).collect();
    assertEquals(storedTable(planOf(frame).source).dictionaries[0] !== null, name === "few");
    assertEquals((await frame.toColumns()).t, t);
    assertStringIncludes(inspect(frame), t[1]);

    const counts = await frame.groupBy("t").agg(col("n").count()).toRows();
    const expected = [...Map.groupBy(t, (text) => text)].map(([text, all]) => [text, all.length]);
    assertEquals(new Map(counts.map(({ t, n }) => [t, n])), new Map(expected));
    const wanted = t.at(-1);
    assertEquals(await frame.where(col("t").eq(wanted)).countRows(), new Map(expected).get(wanted));
    const size = func((text) => text?.length ?? null, { returns: T.int32() });
    assertEquals(
      (await frame.select(size(col("t")).alias("size")).toColumns()).size,
      t.map((text) => text?.length ?? null),
    );
  });
}

test("a function raises only for an entry that some row has", async () => {
  const t = Array.from({ length: ROWS }, (_, i) => ["1", "2", "x"][i % 3]);
  const frame = await fromColumns({ t }).where(col("t").notNull()).collect();
  const total = frame.where(col("t").ne("x")).agg(col("t").cast(T.int32()).sum());
  assertEquals(await total.toRows(), [{ t: 13_334 + 2 * 13_333 }]);
});
