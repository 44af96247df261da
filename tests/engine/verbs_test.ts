import { test } from "node:test";
import {
  col,
  DataType,
  fromColumns,
  fromIterable,
  fromRows,
  lit,
  range,
  rowNumber,
  udf,
  WeftError,
} from "../../mod.ts";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertRejects,
  assertThrows,
} from "../support/assert.ts";
import { duckRows } from "../support/duckdb.ts";
import { ON_WORKERS, sessionWith } from "../support/settings.ts";

const idsOf = async (frame) => (await frame.toColumns()).id;
const sales = fromColumns({
  city: ["Oslo", "Lima", "Oslo", "Oslo"],
  year: [2020, 2020, 2021, 2021],
  amount: [1, 2, 3, null],
});

test("range counts up or down to before its end", async () => {
  assertEquals(await idsOf(range(3)), [0, 1, 2]);
  assertEquals(await idsOf(range(5, -2, -3)), [5, 2, -1]);
  assertEquals(await idsOf(range(2, 1)), []);
  assertThrows(() => range(0, 5, 0), WeftError, "step other than 0");
  assertThrows(() => range(0.5), WeftError, "safe integers");
});

test("fromIterable pulls only what a limit needs, and closes its source", async () => {
  let [pulled, isClosed] = [0, false];
  const endless = fromIterable(function* () {
    const row = { id: 0 };
    try {
      for (;; row.id++, pulled++) yield row;
    } finally {
      isClosed = true;
    }
  }, { schema: { id: DataType.int64() } });
  assertEquals([await idsOf(endless.limit(3)), pulled, isClosed], [[0, 1, 2], 2, true]);
  assertEquals(await idsOf(endless.join(range(1, 1e7), { on: "id" }).limit(2)), [1, 2]);
});

test("fromIterable takes async rows and Arrow batches, and refuses a spent generator", async () => {
  const table = await range(1, 3).toArrow();
  async function* items() {
    yield { id: 0 };
    yield* table.batches;
    yield {};
  }
  const frame = fromIterable(items(), { schema: { id: Number } });
  assertEquals(await idsOf(frame), [0, 1, 2, null]);
  await assertRejects(() => frame.toRows(), WeftError, "already been read");
  const wrong = fromIterable([{ id: 1 }, { id: "x" }], { schema: { id: Number } });
  await assertRejects(() => wrong.toRows(), WeftError, 'row 1 on, the column "id"');
  assertThrows(() => fromIterable([], {}), WeftError, "needs a schema");
});

test("withRowIndex numbers the rows as they are at that step", async () => {
  using _ = sessionWith(ON_WORKERS);
  const numbered = range(100).where(col("id").mod(10).eq(0)).withRowIndex("i");
  assertEquals(await numbered.where(col("id").ge(70)).offset(1).toColumns(), {
    i: [8, 9],
    id: [80, 90],
  });
  assertThrows(() => range(1).withRowIndex("id"), WeftError, "another name");
});

test("a sample depends on its seed alone, and is even", async () => {
  const frame = range(20_000);
  const picked = await idsOf(frame.sample({ fraction: 0.25, seed: 1 }));
  // Five standard deviations of the count, and of the mean.
  assertAlmostEquals(picked.length, 5000, 310);
  assertAlmostEquals(picked.reduce((a, b) => a + b) / picked.length, 10_000, 360);
  const others = new Set(await idsOf(frame.sample({ fraction: 0.25, seed: 2 })));
  assertAlmostEquals(picked.filter((id) => others.has(id)).length, 1250, 175);
  const sized = await idsOf(frame.sample({ size: 50, seed: 3 }));
  assertEquals([new Set(sized).size, sized], [50, sized.toSorted((a, b) => a - b)]);

  using _ = sessionWith({ ...ON_WORKERS, batchSize: 700 });
  assertEquals(await idsOf(frame.sample({ fraction: 0.25, seed: 1 })), picked);
  assertEquals(await idsOf(range(3).sample({ size: 9 })), [0, 1, 2]);
  assertThrows(() => frame.sample({ fraction: 2 }), WeftError, "from 0 to 1");
});

test("dropNan keeps nulls, and dropNull keeps NaN", async () => {
  const frame = fromColumns({ id: [0, 1, 2], x: [NaN, null, 1.5] });
  assertEquals([await idsOf(frame.dropNan()), await idsOf(frame.dropNull())], [[1, 2], [0, 2]]);
});

test("pivot makes a column for each value", async () => {
  const options = { groupBy: "city", on: "year", values: "amount", agg: "sum" };
  assertEquals(await (await sales.pivot(options)).sort("city").toColumns(), {
    city: ["Lima", "Oslo"],
    2020: [2, 1],
    2021: [null, 3],
  });
  const counted = sales.pivot({ ...options, agg: "count", names: [2021, 1999] });
  assertEquals(counted.columns, ["city", "2021", "1999"]);
  assertEquals((await counted.sort("city").toColumns())[2021], [0, 1]);
  assertThrows(() => sales.pivot({ ...options, values: "city" }), WeftError, "needs a number");
});

test("pivot finds values of every scalar type", async () => {
  const cases = [
    [DataType.decimal128(5, 2), ["1.50", null], ["1.50", "null"]],
    [DataType.date(), [new Date(0), new Date(864e5)], ["1970-01-01", "1970-01-02"]],
    [DataType.timestamp("ns"), ["2020-01-01T00:00:00.000000001", "2020-01-01T00:00:00.000000002"]],
    [DataType.time("us"), ["01:00:00", "02:00:00"]],
    [DataType.uint64(), [1n, 2n ** 64n - 1n], ["1", "18446744073709551615"]],
  ];
  for (const [on, values, names = values] of cases) {
    const frame = fromColumns({ k: [0, 0], on: values, v: [1, 2] }, { schema: { on } });
    const pivoted = await frame.pivot({ groupBy: "k", on: "on", values: "v", agg: "max" });
    assertEquals(await pivoted.exclude("k").toRows(), [{ [names[0]]: 1, [names[1]]: 2 }]);
  }
});

test("unpivot makes a row for each value, nulls too", async () => {
  assertEquals(await sales.offset(2).unpivot("city", { variableName: "what" }).toColumns(), {
    city: ["Oslo", "Oslo", "Oslo", "Oslo"],
    what: ["year", "amount", "year", "amount"],
    value: [2021, 3, 2021, null],
  });
  assertThrows(() => sales.unpivot("year"), WeftError, "cast()");
});

test("unnest spreads a struct where it stands", async () => {
  const frame = fromRows([{ at: { x: 1, y: "a" }, id: 0 }, { at: null, id: 1 }]);
  assertEquals(await frame.unnest("at").toColumns(), { x: [1, null], y: ["a", null], id: [0, 1] });
  assertThrows(() => frame.unnest("id"), WeftError, "Only a struct");
});

test("frames stack by name or by position, with types widened", async () => {
  const [a, b] = [fromColumns({ x: [1], y: ["a"] }), fromColumns({ y: ["b"], x: [2.5] })];
  assertEquals(await a.concat(b, a).toColumns(), { x: [1, 2.5, 1], y: ["a", "b", "a"] });
  assertEquals(await a.unionAllByName(range(1)).toColumns(), {
    x: [1, null],
    y: ["a", null],
    id: [null, 0],
  });
  assertEquals(await a.unionByName(a).countRows(), 1);
  assertThrows(() => a.unionAll(b), WeftError, 'cannot put "x" (Int64) and "y" (String)');
  assertThrows(() => a.concat(range(1)), WeftError, "unionByName()");
  assertThrows(() => a.except(range(1)), WeftError, "2 columns on one side and 1");
});

test("joinAsof takes the nearest row with equal keys, within a tolerance", async () => {
  const at = (...seconds) =>
    seconds.map((second) => second === null ? null : new Date(second * 1000));
  const trades = fromColumns({
    id: [0, 1, 2, 3, 4],
    time: at(5, 12, 15, 15, null),
    sym: [..."aaabb"],
  });
  const quotes = fromColumns({ time: at(20, 10, 10, 16), sym: [..."aaab"], bid: [3, 1, 2, 4] });
  const bids = async (options) =>
    (await trades.joinAsof(quotes, { on: "time", by: "sym", ...options }).sort("id").toColumns())
      .bid;
  for (const settings of [{}, { ...ON_WORKERS, memoryLimit: 1 }]) {
    using _ = sessionWith(settings);
    assertEquals(await bids({}), [null, 2, 2, null, null]);
    assertEquals(await bids({ direction: "forward" }), [1, 3, 3, 4, null]);
    assertEquals(await bids({ direction: "nearest" }), [1, 2, 2, 4, null]);
    assertEquals(await bids({ direction: "nearest", tolerance: 2000 }), [null, 2, null, 4, null]);
  }
  assertThrows(
    () => trades.joinAsof(quotes, { on: "sym" }),
    WeftError,
    "a number, a date or a time",
  );
});

test("windows keep the rows' order, and work in expressions, filters and after aggregates", async () => {
  const byCity = { partitionBy: "city" };
  const frame = sales.select((c) => ({
    share: c.amount.div(c.amount.sum().over(byCity)),
    span: c.year.max().sub(c.year.min()).over(byCity),
    before: c.amount.lag(1, 0).over({ ...byCity, orderBy: "year" }),
  }));
  assertEquals(await frame.toColumns(), {
    share: [0.25, 1, 0.75, null],
    span: [1, 0, 1, 1],
    before: [0, 0, 1, 3],
  });
  const latest = sales.where(rowNumber().over({ ...byCity, orderBy: "year", desc: true }).eq(1));
  assertEquals((await latest.toColumns()).amount, [2, 3]);
  assertThrows(() => sales.select(rowNumber()), WeftError, "needs a window");
  assertThrows(() => sales.select(col("year").over()), WeftError, "is neither");
  assertThrows(() => col("x").sum().over({ rows: [1, 0] }), WeftError, "from at most to");
});

test("range frames over floats, decimals and times are DuckDB's", async () => {
  const cases = [
    ["DOUBLE", ["0.5", "1", "1.25", "3", "NaN"], 0.5, "0.5"],
    ["DECIMAL(9,2)", ["0.00", "0.07", "0.08", "0.15"], 0.07, "0.07"],
    ["DATE", ["2024-02-28", "2024-02-29", "2024-03-02"], 864e5, "interval 1 day"],
    [
      "TIMESTAMP",
      ["2024-01-01 00:00:00", "2024-01-01 00:00:01.5", "2024-01-01 00:00:03.1"],
      1500,
      "interval 1500 millisecond",
    ],
  ];
  for (const [type, texts, reach, sqlReach] of cases) {
    for (const desc of [false, true]) {
      const window = { orderBy: col("k").cast(type), desc, range: [-reach, 0] };
      const frame = fromColumns({ k: texts }).withColumn("n", col("k").count().over(window));
      assertEquals(
        await frame.sort("k").toRows(),
        await duckRows(`select k, count(*) over (order by k::${type} ${desc ? "desc" : ""}
          range ${sqlReach} preceding) n from unnest([${
          texts.map((text) => `'${text}'`)
        }]) t(k) order by k`),
      );
    }
  }
});

test("intoBatches sets what a batch function gets", async () => {
  using _ = sessionWith({ batchSize: 3 });
  const sizes = udf((ids) => Array(ids.length).fill(ids.length), { returns: Number });
  assertEquals(await idsOf(range(7).intoBatches(5).select(sizes(col("id")))), [
    5,
    5,
    5,
    5,
    5,
    2,
    2,
  ]);
  assertEquals(await idsOf(range(3).repartition(2, "id")), [0, 1, 2]);
});

test("describe and summarize give a row for each column", async () => {
  assertEquals(await sales.exclude("year").describe().toColumns(), {
    column: ["city", "amount"],
    type: ["String", "Int64"],
  });
  assertEquals(await sales.exclude("year").summarize().toColumns(), {
    column: ["city", "amount"],
    type: ["String", "Int64"],
    count: [4, 3],
    nulls: [0, 1],
    distinct: [2, 3],
    min: ["Lima", "1"],
    max: ["Oslo", "3"],
    mean: [null, 2],
    stddev: [null, 1],
  });
});

test("profile gives each operator's rows, on any number of threads", async () => {
  const query = range(1000).where(col("id").lt(600)).explode(lit([1, 2])).groupBy(col("id").mod(7))
    .count().sort("id");
  for (const settings of [{ threads: 1 }, ON_WORKERS]) {
    using _ = sessionWith(settings);
    const rows = await (await query.profile()).toRows();
    const rowsOf = (word) => rows.find(({ operator }) => operator.includes(word)).rows;
    assertEquals(["Scan", "Filter", "Explode", "Aggregate", "Sort"].map(rowsOf), [
      1000,
      600,
      1200,
      7,
      7,
    ]);
    assert(rows.every(({ ms }) => ms >= 0) && rows.some(({ ms }) => ms > 0));
  }
});

test("toSeries gives one column", async () => {
  const series = await sales.toSeries("amount");
  assertEquals([series.name, series.toArray()], ["amount", [1, 2, 3, null]]);
});
