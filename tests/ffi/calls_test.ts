import { test } from "node:test";
import { col, DataType, fromColumns, getFunction, lit, range, WeftError, when } from "../../mod.ts";
import { assert, assertEquals, assertRejects, assertThrows } from "../support/assert.ts";
import { ON_WORKERS } from "../support/settings.ts";
import { assertNothingLeaked, cFunction, fixture, sessionOf } from "./fixtures.ts";

const total = (input) => getFunction("total", input);

test("the helpers of weft.h handle nulls, text, bits and literals", async () => {
  using _ = await sessionOf("basic", { batchSize: 3 });
  const frame = fromColumns({
    x: [3, null, 0, -3],
    text: ["é", "", null, "ab"],
    flag: [true, null, false, null],
    n: [1, -2, null, 0],
  }, { schema: { x: Number, n: DataType.int32() } });
  const result = frame.select(
    getFunction("basic_hypot", col("x"), lit(4, Number)),
    getFunction("basic_repeat", col("text"), 2),
    getFunction("basic_is_missing", col("flag")),
    getFunction("basic_negate", col("n")),
  );
  assertEquals(await result.toColumns(), {
    basic_hypot: [5, null, 4, 5],
    basic_repeat: ["éé", "", null, "abab"],
    basic_is_missing: [false, true, false, true],
    basic_negate: [-1, 2, null, 0],
  });
});

test("a function sees only the rows that reach it, and no empty batch", async () => {
  using _ = await sessionOf("basic");
  const frame = fromColumns({ n: [-1, 2] });
  const repeated = getFunction("basic_repeat", "a", col("n"));
  const failing = frame.select(repeated);
  await assertRejects(() => failing.toRows(), WeftError, "failed: cannot repeat -1 times.");
  const guarded = frame.select(when(col("n").gt(0), repeated).alias("text"));
  assertEquals(await guarded.toColumns(), { text: [null, "aa"] });
  const none = frame.where(col("n").gt(9)).select(getFunction("basic_repeat", "a", -1));
  assertEquals(await none.toRows(), []);
});

test("wrong arguments are refused when the query is built", async () => {
  using _ = await sessionOf("faults");
  const frame = fromColumns({ text: ["a"], thing: [new URL("file:///")] });
  const call = (...args) => () => frame.select(getFunction("seven", ...args));
  assertThrows(call(col("text")), WeftError, "seven does not take (String): expected one Int64.");
  assertThrows(call(), WeftError, "seven does not take ()");
  assertThrows(call(col("thing")), WeftError, '"thing" holds JS objects');
  assertNothingLeaked(fixture("faults"));
});

for (const [where, settings] of [["one thread", { threads: 1 }], ["workers", ON_WORKERS]]) {
  test(`a failure or a bad result is an error and leaks nothing, on ${where}`, async () => {
    using _ = await sessionOf("faults", settings);
    const run = (name) => range(0, 400).select(getFunction(name, col("id"))).toRows();
    for (
      const [name, words] of Object.entries({
        refuses: "refuses failed: não.",
        mute: "mute failed: status 3, with no message.",
        too_long: "rows in place of",
        wrong_type: "it gave Float64 after declaring Int64",
        no_format: '"?" is no Arrow format string',
        no_result: "gave no array",
        no_values: "buffer 1 has 0 bytes",
      })
    ) {
      assertEquals((await assertRejects(() => run(name), WeftError, words)).code, "extension");
      assertNothingLeaked(fixture("faults"));
    }
    assertEquals((await run("seven"))[399], { seven: 7 });
  });

  test(`an aggregate works globally and in groups, on ${where}`, async () => {
    using _ = await sessionOf("lifetimes", settings);
    const n = Array.from({ length: 3000 }, (_, i) => i % 5 === 0 ? null : i);
    const key = n.map((_, i) => i % 1100 || null);
    const frame = fromColumns({ key, n });
    const expected = new Map();
    key.forEach((group, i) => expected.set(group, (expected.get(group) ?? 0) + n[i]));
    const rows = await frame.groupBy("key").agg(total(col("n"))).toRows();
    assertEquals(new Map(rows.map((row) => [row.key, row.total])), expected);
    assertEquals(await frame.agg(total(col("n")).add(1)).toRows(), [{ total: 3_600_001 }]);

    const none = frame.where(col("n").lt(0));
    assertEquals(await none.agg(total(col("n"))).toRows(), [{ total: 0 }]);
    assertEquals(await none.groupBy("key").agg(total(col("n"))).toRows(), []);
    const negative = frame.agg(total(col("n").neg()));
    await assertRejects(() => negative.toRows(), WeftError, "in its finalize step: the total is");
    assertNothingLeaked(fixture("lifetimes"));
  });
}

test("SQL calls native scalars and aggregates", async () => {
  using session = await sessionOf("lifetimes");
  session.createTempTable("numbers", range(0, 5));
  const query = "select id % 2 as odd, TOTAL(at_once(id)) as n from numbers group by 1 order by 1";
  assertEquals(await (await session.sql(query)).toColumns(), { odd: [0, 1], n: [12, 8] });
});

test("each thread reduces its own rows, and the states are combined", async () => {
  using _ = await sessionOf("lifetimes", { ...ON_WORKERS, batchSize: 100 });
  const combines = cFunction(fixture("lifetimes"), "combines");
  const before = combines();
  assertEquals(await range(0, 100_001).agg(total(col("id"))).toRows(), [{ total: 5_000_050_000 }]);
  assert(combines() > before);
});
