// Their speed is measured in bench/planning.
import { test } from "node:test";
import { col, fromColumns, func, range, WeftError } from "../../mod.ts";
import { assertEquals, assertRejects } from "../support/assert.ts";
import { ON_WORKERS, sessionWith } from "../support/settings.ts";

const THOUSAND = Array.from({ length: 1000 }, (_, i) => i);

async function assertRows(frame, expected) {
  for (const settings of [{}, ON_WORKERS]) {
    using _ = sessionWith(settings);
    assertEquals(await frame.toRows(), expected);
  }
}

test("1,000 columns", async () => {
  const frame = fromColumns(Object.fromEntries(THOUSAND.map((i) => [`c${i}`, [i, 0]])));
  const sums = frame.select(col("*").add(1)).sort("c1").distinct().agg(col("*").sum());
  await assertRows(sums, [Object.fromEntries(THOUSAND.map((i) => [`c${i}`, i + 2]))]);
});

test("1,000 chained steps", async () => {
  const added = THOUSAND.reduce(
    (frame, i) => frame.withColumn(`c${i}`, col(i ? `c${i - 1}` : "id").add(1)),
    range(1),
  );
  await assertRows(added, [{
    id: 0,
    ...Object.fromEntries(THOUSAND.map((i) => [`c${i}`, i + 1])),
  }]);
  const replaced = THOUSAND.reduce((frame) => frame.withColumn("id", col("id").add(1)), range(3));
  await assertRows(replaced.where(col("id").gt(1001)), [{ id: 1002 }]);
  await assertRows(THOUSAND.reduce((frame, i) => frame.where(col("id").ne(i)), range(1001)), [{
    id: 1000,
  }]);
  const stacked = THOUSAND.reduce((frame) => frame.concat(range(1)), range(1));
  assertEquals(await stacked.countRows(), 1001);
});

test("1,000 terms", async () => {
  const any = THOUSAND.map((i) => col("id").eq(i * 3 + 5)).reduce((a, b) => a.or(b));
  await assertRows(range(9).where(any), [{ id: 5 }, { id: 8 }]);
  const total = THOUSAND.reduce((sum) => sum.add(col("id")), col("id"));
  await assertRows(range(2, 3).select(total), [{ id: 2002 }]);
});

test("isIn of 100,000 values", async () => {
  const evens = Array.from({ length: 100_000 }, (_, i) => i * 2);
  await assertRows(range(199_997, 200_003).where(col("id").isIn(evens)), [{ id: 199_998 }]);
});

test("long chains of calls, filters and joins, and a plan that doubles at each step", async () => {
  const next = func((x) => x + 1, { returns: "BIGINT" });
  const chain = (count, step, first = range(1)) => THOUSAND.slice(0, count).reduce(step, first);
  await assertRows(chain(1000, (frame) => frame.withColumn("id", next(col("id")))), [{ id: 1000 }]);
  const filtered = chain(
    500,
    (frame, i) => frame.withColumn("id", col("id").add(1)).where(col("id").gt(i)),
  );
  await assertRows(filtered, [{ id: 500 }]);
  await assertRows(chain(100, (frame) => frame.join(range(2), { on: "id" })), [{ id: 0 }]);
  await assertRows(chain(30, (frame) => frame.concat(frame)).limit(1), [{ id: 0 }]);
});

test("a query that is too deep to plan says so", async () => {
  let frame = range(1);
  for (let i = 0; i < 50_000; i++) frame = frame.withRowIndex().exclude("index");
  await assertRejects(() => frame.toRows(), WeftError, "too many to plan");
});
