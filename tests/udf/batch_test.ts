import { test } from "node:test";
import { Vector, vectorFromArray } from "apache-arrow";
import { col, DataType, fromColumns, func, RetryAfter, udf, WeftError } from "../../mod.ts";
import { assert, assertEquals, assertThrows } from "../support/assert.ts";
import { sessionWith } from "../support/settings.ts";
import { failureOf, gauge, numbers, sleep, upTo, valuesOf } from "./helpers.ts";

const x = col("x");
const returns = Number;

/** The series that a batch function gets for these values. */
async function seriesOf(values, type?) {
  let kept;
  const frame = fromColumns({ x: values }, type && { schema: { x: type } });
  await valuesOf(frame, udf((series) => kept = series, { nulls: "pass" })(x));
  return kept;
}

test("list gathers each group's values", async () => {
  const lists = fromColumns({ k: [1, 2, 1], x: ["a", "b", null] }).groupBy("k").list();
  assertEquals(await lists.sort("k").toColumns(), { k: [1, 2], x: [["a", null], ["b"]] });
});

test("a series gives its values in every form", async () => {
  const series = await seriesOf([1, null, 3]);
  assertEquals([series.name, String(series.dtype), series.length], ["x", "Int64", 3]);
  assertEquals([[...series], series.toArray(), series.get(2)], [[1, null, 3], [1, null, 3], 3]);
  assertEquals(series.toTypedArray(NaN), Float64Array.of(1, NaN, 3));
  assert(series.toArrow() instanceof Vector);
  assertEquals([...series.toArrow()], [1n, null, 3n]);
  assertEquals(String(series), 'Series "x" (Int64, 3 rows) [1, null, 3]');
  const floats = await seriesOf(Float32Array.of(1, 2));
  assert(floats.toTypedArray().buffer === floats.toTypedArray().buffer);
  assertEquals((await seriesOf([1n, null])).toTypedArray(0), BigInt64Array.of(1n, 0n));
});

test("a series refuses what would be silently wrong", async () => {
  const cases = [
    [await seriesOf([1, null]), (s) => s.toTypedArray(), "has nulls"],
    [await seriesOf([1, null], "TINYINT"), (s) => s.toTypedArray(NaN), "cannot be filled"],
    [await seriesOf([1, 2n ** 53n + 1n]), (s) => s.toTypedArray(), "would round"],
    [await seriesOf(["a"]), (s) => s.toTypedArray(), "holds String"],
    [await seriesOf([1]), (s) => s.get(1), "no row 1"],
  ];
  for (const [series, use, message] of cases) assertThrows(() => use(series), WeftError, message);
});

test("a batch function returns an array, a typed array, a vector or a series", async () => {
  const forms = [
    (s) => s.toArray(),
    (s) => s.toTypedArray(),
    (s) => Int32Array.from(s),
    (s) => s,
    (s) => s.toArrow(),
    (s) => vectorFromArray(s.toArray()),
    (s) => Promise.resolve(s),
  ];
  for (const form of forms) {
    assertEquals(await valuesOf(numbers(3), udf(form, { returns })(x)), [0, 1, 2]);
  }
});

test("it may change its arguments and reuse its result", async () => {
  using _ = sessionWith({ batchSize: 2 });
  const [frame, out] = [fromColumns({ x: Float64Array.of(2, 1, 4, 3) }), new Float64Array(1)];
  const sorted = frame.withColumn("y", udf((s) => s.toTypedArray().sort(), { returns })(x));
  assertEquals(await sorted.toColumns(), { x: [2, 1, 4, 3], y: [1, 2, 3, 4] });
  const reusing = udf((s) => out.fill(s.get(0)), { returns, batchSize: 1 });
  assertEquals(await valuesOf(frame, reusing(x)), [2, 1, 4, 3]);
});

test("rows with nulls are left out unless nulls is pass, and no call is empty", async () => {
  const seen = [];
  const scale = udf((s, by) => (seen.push(s.toArray()), s.toArray().map((n) => n * by)), {
    returns,
    batchSize: 2,
  });
  const frame = fromColumns({ x: [null, 1, null, null, 2] });
  assertEquals(await valuesOf(frame, scale(x, 3)), [null, 3, null, null, 6]);
  assertEquals(seen, [[1], [2]]);
  assertEquals(await valuesOf(frame, scale.withOptions({ nulls: "pass" })(x, 3)), [0, 3, 0, 0, 6]);
  assertEquals(scale(await seriesOf([1, 2]), 5), [5, 10]);
});

test("called by name, it gets plain values as they are", async () => {
  using session = sessionWith();
  session.attachFunction("scale", udf((s, by) => s.toArray().map((n) => n * by), { returns }));
  assertEquals(await valuesOf(numbers(3), session.getFunction("scale", x, 2)), [0, 2, 4]);
});

test("async batches overlap up to the concurrency, in order", async () => {
  using _ = sessionWith({ batchSize: 4 });
  const seen = gauge(5);
  const echo = udf(async (s) => await seen.during(() => sleep(s.get(0) % 3).then(() => s)), {
    returns,
    batchSize: 2,
  });
  assertEquals(await valuesOf(numbers(40), echo.withConcurrency(5)(x)), upTo(40));
  assertEquals([seen.calls, seen.most], [20, 5]);
  seen.calls = 0;
  const few = numbers(999).where(echo.withConcurrency(2)(x).ge(7)).limit(1);
  assertEquals(await valuesOf(few, x), [7]);
  assert(seen.calls <= 4 + 2, `${seen.calls} calls`);
});

test("retries and onError are per batch", async () => {
  const seen = [];
  const flaky = udf((s) => {
    if (seen.push(s.get(0)) === 2) throw new RetryAfter(1);
    return s;
  }, { returns, batchSize: 2 });
  assertEquals(await valuesOf(numbers(5), flaky.withOptions({ retries: 1 })(x)), upTo(5));
  assertEquals(seen.splice(0), [0, 2, 2, 4]);
  assertEquals(await valuesOf(numbers(5), flaky.withOptions({ onError: "null" })(x)), [
    0,
    1,
    null,
    null,
    4,
  ]);
});

test("a wrong result says what was wrong", async () => {
  const cases = [
    [() => [1], "returned 1 value for 2 rows"],
    [() => "ab", 'returned "ab"'],
    [() => {}, "returned undefined"],
    [() => [1, 0.5], "bad(1) gave a wrong result: 0.5"],
    [() => Float64Array.of(0.5, 1), "bad(0) gave a wrong result"],
    [(s) => s.nothing(), 'bad(Series "x" (Int64, 2 rows) [0, 1]) threw'],
  ];
  for (const [fn, message] of cases) {
    await failureOf(
      valuesOf(numbers(2), udf(fn, { returns: DataType.int32(), name: "bad" })(x)),
      message,
    );
  }
  assertThrows(() => udf(function* () {}), WeftError, "Use func()");
  assertThrows(() => udf(class Empty {}), WeftError, "method call of Empty");
  assertThrows(() => udf((s) => s).withInitArgs(1), WeftError, "not a class");
});

test("mapGroups makes one call per group, with its rows in order, for any number of rows", async () => {
  using _ = sessionWith({ batchSize: 2 });
  const frame = fromColumns({
    k: ["a", "b", "a", null, "b", "a"],
    x: [5, 1, 3, 7, 2, null],
    y: upTo(6),
  });
  const seen = [];
  const large = (xs, least, ys) => {
    seen.push(ys.toArray());
    return xs.toArray().filter((n) => n >= least);
  };
  for (const fn of [large, async (...args) => await large(...args)]) {
    const mapped = frame.groupBy("k").mapGroups(udf(fn, { returns })(x, 3, col("y")).alias("big"));
    assertEquals(await mapped.sort("big").toColumns(), { k: ["a", "a", null], big: [3, 5, 7] });
    assertEquals(seen.splice(0).sort(), [[0, 2], [1, 4], [3]]);
  }
  const none = frame.where(x.lt(0)).groupBy("k").mapGroups(udf((s) => s)(x));
  assertEquals(await none.toRows(), []);
  assertThrows(() => frame.groupBy("k").mapGroups(func(Math.abs)(x)), WeftError, "batch function");
});
