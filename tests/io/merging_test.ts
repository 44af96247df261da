// Files, appends, concat and UNION merge types by one rule.
import { test } from "node:test";
import { DataType as T, fromColumns, readParquet, sql } from "../../mod.ts";
import { assertEquals, assertStringIncludes } from "../support/assert.ts";
import { temporaryFolder } from "../support/programs.ts";
import { assertRefuses, filesBelow, listening, THREAD_SETTINGS } from "./support.ts";

const one = (value, type) => fromColumns({ v: [value] }, { schema: { v: type } });
const WAYS = {
  concat: (a, b) => a.concat(b).toColumns(),
  union: async (a, b) => await (await sql`from ${a} union all from ${b}`).toColumns(),
  async files(a, b) {
    using folder = temporaryFolder();
    for (const [i, frame] of [a, b].entries()) await frame.writeParquet(folder.at(`${i}.parquet`));
    return await (await readParquet(folder.at("*.parquet"))).toColumns();
  },
  async appends(a, b) {
    using folder = temporaryFolder();
    for (const frame of [a, b]) await frame.writeParquet(folder.path);
    return await (await readParquet(folder.path)).toColumns();
  },
};
const BIG = 2n ** 53n + 1n;
const [X, XY] = [T.struct({ x: T.int32() }), T.struct({ y: T.string(), x: T.int64() })];

// Two columns, their rows together, and whether a value is rounded.
const CASES = [
  [one({ x: 1 }, X), one({ x: 2, y: "a" }, XY), [{ x: 1, y: null }, { x: 2, y: "a" }]],
  [one([{ x: 1 }], T.list(X)), one([{ y: "a" }], T.list(T.struct({ y: String }))), [[{
    x: 1,
    y: null,
  }], [{ x: null, y: "a" }]]],
  [one(new Map([["k", { x: 1 }]]), T.map(T.string(), X)), one(null, T.map(T.string(), XY)), [
    new Map([["k", { x: 1, y: null }]]),
    null,
  ]],
  [one(2n ** 60n, "BIGINT"), one(7, Number), [2 ** 60, 7]],
  [one("0.10", "DECIMAL(30,2)"), one(7, Number), [0.1, 7]],
  [one(BIG, "BIGINT"), one(7, Number), [2 ** 53, 7], true],
  [one(7, "REAL"), one(2n ** 64n - 1n, "UBIGINT"), [7, 2 ** 64], true],
  [one(`${BIG}.00`, "DECIMAL(30,2)"), one(7, Number), [2 ** 53, 7], true],
  [one({ x: [-BIG] }, { x: ["BIGINT"] }), one({ x: [0.5] }, { x: [Number] }), [
    { x: [-(2 ** 53)] },
    { x: [0.5] },
  ], true],
];

for (const [name, merge] of Object.entries(WAYS)) {
  test(`${name}: structs gain members, and no number is rounded in silence`, async () => {
    for (const [a, b, v, isRounded] of CASES) {
      for (const settings of Object.values(THREAD_SETTINGS)) {
        const [columns, warnings] = await listening(() => merge(a, b), settings);
        assertEquals([columns, warnings.length], [{ v }, isRounded ? 1 : 0]);
        if (isRounded) assertStringIncludes(warnings[0], "lose their last digits");
      }
    }
  });

  test(`${name}: types that nothing holds together are refused`, async () => {
    await assertRefuses(
      () => merge(one({ x: 1 }, X), one({ x: "a" }, { x: String })),
      "Struct[x: String]",
    );
  });
}

test("an append that would make its folder unreadable leaves nothing behind", async () => {
  using folder = temporaryFolder();
  const write = (columns, options) => fromColumns(columns).writeParquet(folder.path, options);
  await write({ a: [1.5], k: [1] }, { partitionBy: "k" });
  await write({ b: [true], k: [2] }, { partitionBy: "k" });
  const before = filesBelow(folder.path);
  await assertRefuses(() => write({ a: ["x"], k: [3] }, { partitionBy: "k" }), '"a"', "Float64");
  await assertRefuses(() => write({ k: [true], c: [1] }), '"k"', "partitions");
  await assertRefuses(() => write({ a: ["x"], c: [1] }, { partitionBy: "a" }), '"a"');
  const replacing = { partitionBy: "k", mode: "overwrite-partitions" };
  await assertRefuses(() => write({ a: ["x"], k: [2] }, replacing), '"a"');
  assertEquals(filesBelow(folder.path), before);
  await write({ a: ["x"], k: [1] }, replacing);
  assertEquals((await (await readParquet(folder.path)).toColumns()).a, ["x", null]);
});
