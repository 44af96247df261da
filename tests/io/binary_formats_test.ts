import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import fc from "fast-check";
import { col, DataType, fromColumns, lit, readIpc, readParquet, WeftError } from "../../mod.ts";
import { assert, assertEquals } from "../support/assert.ts";
import { duckDb, duckRows } from "../support/duckdb.ts";
import { temporaryFolder } from "../support/programs.ts";
import { sessionWith } from "../support/settings.ts";
import { assertRefuses, everyType, THREAD_SETTINGS, typesOf } from "./support.ts";

const FORMATS = [
  {
    name: "a.parquet",
    write: "writeParquet",
    read: readParquet,
    codecs: ["snappy", "zstd", "gzip", "brotli", "none"],
  },
  { name: "a.arrow", write: "writeIpc", read: readIpc, codecs: ["none", "zstd"] },
  { name: "a.arrows", write: "writeIpc", read: readIpc, codecs: ["none"] },
];

for (const { name, write, read, codecs } of FORMATS) {
  for (const [threads, settings] of Object.entries(THREAD_SETTINGS)) {
    test(`${name}: every type reads back, on ${threads}`, async () => {
      using _session = sessionWith(settings);
      using folder = temporaryFolder();
      // Without rows, with plain values, and with enough repeats for dictionaries.
      for (const [repeats, compression] of [[0], [1], ...codecs.map((codec) => [12, codec])]) {
        const { frame, columns } = everyType(repeats);
        await frame[write](folder.at(name), { compression });
        const back = await read(folder.at(name));
        assertEquals(typesOf(back), typesOf(frame));
        assertEquals(await back.toColumns(), columns);
      }
    });
  }

  test(`${name}: damaged bytes give rows or a WeftError`, async () => {
    using folder = temporaryFolder();
    const keeps = (name) => ["bool", "int64", "string", "decimal38", "list", "map"].includes(name);
    await everyType(12, keeps).frame[write](folder.at(name), { compression: codecs[0] });
    await assertSurvivesDamage(readFileSync(folder.at(name)), read);
  });

  test(`${name}: truncated, empty and foreign files are refused by name`, async () => {
    using folder = temporaryFolder();
    await everyType().frame[write](folder.at(name));
    const cut = readFileSync(folder.at(name)).subarray(0, -100);
    await assertRefuses(async () => (await read(cut)).toRows(), "cut short");
    await assertRefuses(() => read(new Uint8Array(0)), "it is empty");
    await assertRefuses(() => read(new Blob(["a,b\n1,2\n"])), "use readCsv");
  });
}

async function assertSurvivesDamage(bytes, read) {
  const changes = fc.array(fc.tuple(fc.nat(bytes.length - 1), fc.nat(255)), {
    minLength: 1,
    maxLength: 3,
  });
  let refused = 0;
  for (const change of fc.sample(changes, { seed: 6, numRuns: 120 })) {
    const damaged = Uint8Array.from(bytes);
    for (const [at, byte] of change) damaged[at] = byte;
    try {
      await (await read(damaged)).limit(1000).toRows();
    } catch (error) {
      assert(error instanceof WeftError, `${JSON.stringify(change)}: ${error.stack}`);
      refused++;
    }
  }
  assert(refused > 0);
}

test("parquet: damaged pages without checksums give rows or a WeftError", async () => {
  using folder = temporaryFolder();
  await (await duckDb()).run(`copy (select i, 'text ' || i % 7 s, 'more ' || i t,
    case when i % 3 > 0 then [i % 4, null] end l from range(300) r(i)) to '${
    folder.at("a.parquet")
  }'`);
  await assertSurvivesDamage(readFileSync(folder.at("a.parquet")), readParquet);
});

test("parquet: random nested values read back, in DuckDB too", async () => {
  using folder = temporaryFolder();
  const orNull = (values) => fc.option(values, { freq: 4 });
  const text = fc.oneof(fc.constantFrom("", "a", "ab".repeat(40)), fc.string({ unit: "binary" }));
  const item = fc.record({
    s: orNull(text),
    l: orNull(fc.array(orNull(fc.integer()), { maxLength: 3 })),
  }, { noNullPrototype: true });
  const runs = (values) =>
    fc.array(fc.tuple(orNull(values), fc.constantFrom(1, 1, 1, 7, 16, 41)), {
      minLength: 1,
      maxLength: 30,
    })
      .map((pairs) => pairs.flatMap(([value, count]) => Array(count).fill(value)));
  const kinds = [
    ["TEXT", text],
    ["BIGINT", fc.maxSafeInteger()],
    ["BOOLEAN", fc.boolean()],
    [[{ s: String, l: ["INT"] }], fc.array(orNull(item), { maxLength: 3 })],
  ];
  for (const [type, values] of kinds) {
    const property = fc.asyncProperty(
      runs(values),
      fc.constantFrom(5, 64, 1000),
      fc.constantFrom(3, 13, 1000),
      async (x, rowGroupSize, batchSize) => {
        using _session = sessionWith({ threads: 1, batchSize });
        const path = folder.at(`${crypto.randomUUID()}.parquet`);
        await fromColumns({ x }, { schema: { x: type } }).writeParquet(path, { rowGroupSize });
        assertEquals(await (await readParquet(path)).toColumns(), { x });
        assertEquals((await duckRows(`from '${path}'`)).map((row) => row.x), x);
      },
    );
    await fc.assert(property, { seed: 6, numRuns: 15 });
  }
});

test("parquet: large files of DuckDB's read the same, and so does our copy of them", async () => {
  using folder = temporaryFolder();
  const widths = [1, 2, 3, 5, 7, 8, 9, 11, 12].map((bits) =>
    `(hash(i) % ${2 ** bits})::int w${bits}`
  );
  const table = `select i, ${widths}, case when i % 5 > 0 then i / 7 end f,
    repeat('x', (hash(i) % 90)::int) || i plain, case when i % 999 > 9 then 'id' || i % 300 end coded,
    (i - 9000)::decimal(15, 2) / 100 * -1 d, (i % 50 - 25)::decimal(9, 1) small,
    ((i - 9000)::hugeint * 1e20::hugeint)::decimal(30, 2) wide, (-i)::decimal(15, 2) money,
    date '1992-01-01' + (i % 2000)::int as day, range(i % 4) l from range(70000) r(i)`;
  const duck = await duckDb();
  await duck.run(`create or replace table original as ${table}`);
  for (const options of ["compression snappy", "compression lz4, parquet_version v2"]) {
    await duck.run(
      `copy original to '${folder.at("a.parquet")}' (${options}, row_group_size 50000)`,
    );
    const copy = folder.at(`${crypto.randomUUID()}.parquet`);
    await (await readParquet(folder.at("a.parquet"))).writeParquet(copy);
    const same =
      `select count(*) n from original a positional join '${copy}' b where a is not distinct from b`;
    assertEquals(await duckRows(same), [{ n: 70000 }]);
  }
});

test("parquet: statistics rule out row groups, for DuckDB too, but never a match", async () => {
  using folder = temporaryFolder();
  const kinds = [
    ["BIGINT", [-(2 ** 40), -1, 0, 2 ** 31, 2 ** 32 - 1, 2 ** 40]],
    [DataType.uint64(), [0n, 1n, 2n ** 31n, 2n ** 63n - 1n, 2n ** 63n, 2n ** 64n - 1n]],
    [DataType.uint32(), [0, 1, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 2, 2 ** 32 - 1]],
    ["DOUBLE", [-Infinity, -1, 0, 0.5, 1e300, Infinity]],
    ["TEXT", ["", "a", "z", "é", "\uffff", "😀"]],
    ["DECIMAL(9,1)", ["-2.0", "-0.1", "0.0", "0.1", "25.5", "25.6"]],
    ["DECIMAL(30,1)", ["-1e25", "-0.1", "0.0", "0.1", "429496729.6", "1e25"]],
    ["DATE", [-2, -1, 0, 1, 2, 3].map((days) => new Date(days * 864e5))],
  ];
  for (const [type, x] of kinds) {
    const path = folder.at(`${crypto.randomUUID()}.parquet`);
    const order = [1, 0, 2, 5, 3, 4];
    const table = fromColumns({ x: order.map((rank) => x[rank]), rank: order }, {
      schema: { x: type },
    });
    await table.writeParquet(path, { rowGroupSize: 3 });
    const stated = await duckRows(`select stats_min_value least, stats_max_value most
      from parquet_metadata('${path}') where column_id = 0 order by row_group_id`);
    const texts = (await duckRows(`select x::text t from '${path}' order by rank`)).map(({ t }) =>
      t
    );
    if (type !== "DOUBLE") {
      assertEquals(stated, [{ least: texts[0], most: texts[2] }, {
        least: texts[3],
        most: texts[5],
      }]);
    }
    const frame = await readParquet(path);
    for (const [rank, value] of x.entries()) {
      const literal = lit(value, type);
      assertEquals(await frame.where(col("x").eq(literal)).select("rank").toRows(), [{ rank }]);
      assertEquals(await frame.where(col("x").lt(literal)).countRows(), rank);
      assertEquals(await frame.where(col("x").ge(literal)).countRows(), 6 - rank);
    }
  }
});

test("parquet: a query reads only the row groups and columns that it needs", async () => {
  using folder = temporaryFolder();
  const path = folder.at("a.parquet");
  await fromColumns({ a: [1, 2, 3, 4, 5, 6], b: ["one", "2", "3", "4", "5", "six"] })
    .writeParquet(path, { rowGroupSize: 3, compression: "none" });
  const whole = await readParquet(readFileSync(path));
  assertEquals(await whole.limit(4).select("a").toColumns(), { a: [1, 2, 3, 4] });
  const bytes = readFileSync(path);
  bytes[bytes.indexOf("one")] ^= 1;
  writeFileSync(path, bytes);
  const frame = await readParquet(path);
  await assertRefuses(() => frame.toRows(), path, 'column "b", row group 0', "checksum");
  assertEquals(await frame.countRows(), 6);
  assertEquals(await frame.select("a").toColumns(), { a: [1, 2, 3, 4, 5, 6] });
  assertEquals(await frame.where(col("a").gt(5)).select("b").toRows(), [{ b: "six" }]);
});

test("parquet: types that it cannot hold are refused before anything is written", async () => {
  using folder = temporaryFolder();
  const frame = fromColumns({ a: [{}] }, { schema: { a: DataType.struct({}) } });
  await assertRefuses(() => frame.writeParquet(folder.at("a.parquet")), '"a"', "writeIpc");
});
