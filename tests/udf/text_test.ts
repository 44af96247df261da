// Text goes into functions and comes out of them as dictionary codes where it repeats.

import { test } from "node:test";
import fc from "fast-check";
import { col, count, fromColumns, func, udaf, udf } from "../../mod.ts";
import { assertEquals } from "../support/assert.ts";
import { sessionWith } from "../support/settings.ts";
import { failureOf, numbers, upTo, valuesOf } from "./helpers.ts";

const x = col("x");
const returns = String;

/** Texts that differ only in their length, or in the bits where two words of a key meet. */
const ALIKE = upTo(14).flatMap((length) =>
  ["\0", "\x01", "\x7f"].flatMap((unit) => [unit.repeat(length), "@".padEnd(length, unit)])
);

const giving = (texts, options = {}) => ({
  row: func((i) => texts[i], { returns, ...options }),
  generator: func(function* (i) {
    yield texts[i];
  }, { returns, ...options }),
});

test("text results are kept whether or not they go on repeating", async () => {
  const short = fc.constantFrom(null, ...ALIKE);
  const other = fc.constantFrom("é", "😀", "fourteen units", "a");
  const cases = fc.tuple(fc.array(short, { minLength: 1, size: "large" }), other, fc.nat(2500));
  const property = fc.asyncProperty(cases, async ([pool, odd, place]) => {
    using _ = sessionWith({ batchSize: 700 });
    const texts = upTo(2000).map((i) => i === place ? odd : pool[i * i % 1009 % pool.length]);
    const counts = new Map([...Map.groupBy(texts, (t) => t)].map(([t, all]) => [t, all.length]));
    for (const fn of Object.values(giving(texts))) {
      assertEquals(await valuesOf(numbers(2000), fn(x)), texts);
      const rows = await numbers(2000).select(fn(x)).groupBy("x").agg({ n: count() }).toRows();
      assertEquals(new Map(rows.map((row) => [row.x, row.n])), counts);
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 12 });
});

test("short results may be many, all null, or not text", async () => {
  for (const texts of [upTo(9000).map(String), upTo(900).map(() => null)]) {
    for (const fn of Object.values(giving(texts))) {
      assertEquals(await valuesOf(numbers(texts.length), fn(x)), texts);
    }
  }
  for (const wrong of [5, "\ud800"]) {
    const texts = upTo(900).map((i) => i === 700 ? wrong : "a");
    for (const fn of Object.values(giving(texts))) {
      await failureOf(valuesOf(numbers(900), fn(x)), "(700)");
    }
    for (const fn of Object.values(giving(texts, { onError: "null" }))) {
      assertEquals(await valuesOf(numbers(900), fn(x)), texts.with(700, null));
    }
  }
});

test("every kind of function reads a collected frame's coded text", async () => {
  using _ = sessionWith({ batchSize: 2500 });
  const pool = ["__proto__", "7", "", null, "é😀", "-0", "a longer text than most"];
  const texts = upTo(6000).map((i) => pool[i * i % 101 % pool.length]);
  const frame = await fromColumns({ x: texts }).filter(x.isNull().or(x.ne("?"))).collect();
  const marked = texts.map((text) => text === null ? null : `${text}!`);
  for (const nulls of [{}, { nulls: "pass" }]) {
    const mark = (text) => text === null ? null : `${text}!`;
    const options = { returns, ...nulls };
    const generator = func(function* (text) {
      yield mark(text);
    }, options);
    for (const fn of [func(mark, options), generator, udf((s) => s.toArray().map(mark), options)]) {
      assertEquals(await frame.withColumn("y", fn(x)).toColumns(), { x: texts, y: marked });
    }
    assertEquals(await valuesOf(frame, udf((series) => series, options)(x)), texts);
    assertEquals(await valuesOf(frame, udf((series) => series.toArrow(), options)(x)), texts);
  }
  const steps = { init: () => 0, update: (n, text) => n + text.length, merge: (a, b) => a + b };
  assertEquals(await valuesOf(frame, udaf(steps, { returns: Number })(x)), [texts.join("").length]);
});
