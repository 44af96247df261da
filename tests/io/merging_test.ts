// Files, appends, concat and UNION merge types by one rule.
import { test } from "node:test";
import { DataType as T, fromColumns, readIpc, readParquet, sql } from "../../mod.ts";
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

test("VALUES merges its rows as a union does", async () => {
  const cases = [
    ["(9007199254740993), (7::double)", [2 ** 53, 7], 1],
    [
      "(1e0), (null), (-9007199254740993), (9007199254740995)",
      [1, null, -(2 ** 53), 2 ** 53 + 4],
      1,
    ],
    ["((select 9007199254740993)), (0.5::real)", [2 ** 53, 0.5], 1],
    ["([9007199254740993]), ([0.5::double])", [[2 ** 53], [0.5]], 1],
    ["(9007199254740992), (7::double), (null)", [2 ** 53, 7, null], 0],
    ["({x: 1}), ({y: 'a'})", [{ x: 1, y: null }, { x: null, y: "a" }], 0],
  ];
  for (const [rows, v, count] of cases) {
    const [columns, warnings] = await listening(async () =>
      (await sql(`from (values ${rows}) t(v)`)).toColumns()
    );
    assertEquals([rows, columns, warnings.length], [rows, { v }, count]);
  }
});

test("an append is refused if the merged type cannot hold an old or a new value", async () => {
  const [far, near] = [new Date("9999-12-31"), new Date("2024-01-01")];
  const [us, ns] = [T.timestamp("us"), T.timestamp("ns")];
  // A value that does not fit and one that does, their type, and a column of the other type.
  const cases = [
    [far, near, us, one(near, ns)],
    [far, near, T.date(), one(near, ns)],
    [{ x: [far] }, { x: [near] }, T.struct({ x: T.list(us) }), one({ x: [] }, { x: [ns] })],
    [1e13, 1000, T.duration("ms"), one(1, T.duration("ns"))],
    ["9".repeat(38), "9", "DECIMAL(38,0)", one("0.5", "DECIMAL(38,10)")],
  ];
  for (const [write, read] of [["writeParquet", readParquet], ["writeIpc", readIpc]]) {
    for (const [misfit, fit, type, other] of cases) {
      for (const [a, b] of [[one(misfit, type), other], [other, one(misfit, type)]]) {
        using folder = temporaryFolder();
        await a[write](folder.path);
        const before = filesBelow(folder.path);
        await assertRefuses(() => b[write](folder.path), '"v"', "cannot hold");
        assertEquals(filesBelow(folder.path), before);
      }
      using folder = temporaryFolder();
      for (const frame of [one(fit, type), other, one(fit, type)]) await frame[write](folder.path);
      assertEquals((await (await read(folder.path)).toColumns()).v.length, 3);
    }
  }
});

test("integers join decimals only if those have room for them", async () => {
  using folder = temporaryFolder();
  await one("0.5", "DECIMAL(38,30)").writeParquet(folder.at("fine"));
  await assertRefuses(() => one(BIG, "BIGINT").writeParquet(folder.at("fine")), '"v"', "cast()");
  await one("0.5", "DECIMAL(38,18)").writeParquet(folder.at("roomy"));
  await one(BIG, "BIGINT").writeParquet(folder.at("roomy"));
  assertEquals((await (await readParquet(folder.at("roomy"))).toColumns()).v.length, 2);
});

test("an append is judged by the unit in which it stores timestamps", async () => {
  using folder = temporaryFolder();
  const write = (date, unit, timestampUnit) =>
    one(date, T.timestamp(unit)).writeParquet(folder.path, { timestampUnit });
  const v = [new Date("9999-01-01"), new Date(5)];
  await write(v[0], "us");
  await assertRefuses(() => write(v[1], "us", "ns"), '"v"', "cannot hold");
  await write(v[1], "ns", "us");
  assertEquals(await (await readParquet(folder.path)).toColumns(), { v });
});
