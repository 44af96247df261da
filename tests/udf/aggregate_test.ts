import { test } from "node:test";
import { col, fromColumns, udaf, WeftError } from "../../mod.ts";
import { assertEquals, assertThrows } from "../support/assert.ts";
import { sessionWith } from "../support/settings.ts";
import { failureOf, numbers, valuesOf } from "./helpers.ts";

const x = col("x");
const steps = {
  init: () => ({ sum: 0, weight: 0 }),
  update: (state, n, weight) => ({ sum: state.sum + n * weight, weight: state.weight + weight }),
  merge: (a, b) => ({ sum: a.sum + b.sum, weight: a.weight + b.weight }),
  finish: ({ sum, weight }) => weight === 0 ? null : sum / weight,
};
const weighted = udaf(steps, { returns: Number, name: "weighted" });

test("an aggregate folds each group, skips nulls, and mixes with others", async () => {
  using _ = sessionWith({ batchSize: 2 });
  const frame = fromColumns({ k: [1, 2, 1, 1, 3], x: [1, 5, 4, null, null], w: [2, 1, 1, 9, 9] });
  const grouped = frame.groupBy("k").agg({ m: weighted(x, col("w")).add(1), n: x.count() });
  assertEquals(await grouped.sort("k").toColumns(), {
    k: [1, 2, 3],
    m: [3, 6, null],
    n: [2, 1, 0],
  });
  assertEquals(await valuesOf(numbers(4), weighted(x, 2)), [1.5]);
  assertEquals(await valuesOf(numbers(4).where(x.lt(0)), weighted(x, 2)), [null]);
  assertEquals(weighted([1, 4, null], [2, 1, 9]), 2);
});

test("with nulls passed, and with no finish step", async () => {
  const nulls = udaf({
    init: () => 0,
    update: (count, n) => count + +(n === null),
    merge: (a, b) => a + b,
  }, { returns: Number, nulls: "pass" });
  assertEquals(await valuesOf(fromColumns({ x: [1, null, null] }), nulls(x)), [2]);
});

test("a faulty step is named", async () => {
  const cases = [
    [{ update: () => {} }, "bad.update({ sum: 0, weight: 0 }, 0, 1) returned nothing"],
    [{ update: () => Promise.resolve(1) }, "returned a promise"],
    [{ init: () => JSON.parse("{") }, "bad.init() threw"],
    [{ finish: () => "text" }, "gave a wrong result"],
  ];
  for (const [change, message] of cases) {
    const bad = udaf({ ...steps, ...change }, { returns: Number, name: "bad" });
    await failureOf(valuesOf(numbers(2), bad(x, 1)), message);
  }
  assertThrows(() => udaf({ ...steps, merge: undefined }), WeftError, "step merge");
  assertThrows(() => weighted(1, 2), WeftError, "arrays of one length");
});
