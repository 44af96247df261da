// The parts of user-defined functions that the image, URL and model functions stand on.
import { test } from "node:test";
import {
  addToCounter,
  byType,
  col,
  DataType as T,
  fromColumns,
  func,
  PermanentError,
  udf,
  WeftError,
} from "../../mod.ts";
import { assertEquals, assertRejects } from "../support/assert.ts";
import { countersOf, sleep, valuesOf } from "./support.ts";

const x = col("x");

test("counters reach the profile from every kind of call", async () => {
  const sync = func(function (n) {
    this.count("sync", n);
    return n;
  }, { returns: Number });
  const later = func(async (n) => await sleep(1).then(() => addToCounter("async")) ?? n, {
    returns: Number,
    timeoutMs: 60_000,
  });
  const frame = fromColumns({ x: [1, 2, 3] }).select(later(sync(x)));
  assertEquals(await countersOf(frame), { sync: 6, async: 3 });
  assertEquals([(await frame.toColumns()).x, sync(4)], [[1, 2, 3], 4]);
});

test("a PermanentError is not retried, and is shown in its own words", async () => {
  let calls = 0;
  const fail = func(() => {
    throw new PermanentError("parse", `Call ${++calls} failed.`);
  }, { returns: Number, retries: 3 });
  const error = await assertRejects(() => valuesOf(["secret"], fail(x)), WeftError);
  assertEquals([error.code, error.message, calls], ["parse", "Call 1 failed.", 1]);
});

test("a batch function can fail one row", async () => {
  const odd = udf((all) => [...all].map((n) => n % 2 ? n : new PermanentError("udf", `No ${n}.`)), {
    returns: Number,
  });
  assertEquals(await valuesOf([1, 2, 3], odd.withOptions({ onError: "null" })(x)), [1, null, 3]);
  await assertRejects(() => valuesOf([1, 2, 3], odd(x)), WeftError, "No 2.");
});

test("byType picks by type, keeps the name, and computes its argument once", async () => {
  let calls = 0;
  const counted = func((n) => (calls++, n), { returns: Number })(x);
  const twice = byType((type) => func((value) => value + value, { returns: type }));
  const frame = fromColumns({ x: [1], y: ["a"] })
    .select(twice(counted), twice(col("y")), counted.alias("z"));
  assertEquals([await frame.toRows(), calls], [[{ x: 2, y: "aa", z: 1 }], 1]);
});

test("a type tells its parts", () => {
  const parts = ({ item, fields, shape, mode }) =>
    JSON.parse(JSON.stringify({ item, fields, shape, mode }));
  const cases = [
    [Number, {}],
    ["INT[]", { item: "Int32" }],
    [{ a: [String] }, { fields: [{ name: "a", dtype: "List[String]" }] }],
    [T.embedding(T.float32(), 4), { item: "Float32", shape: [4] }],
    [T.tensor(T.int8(), [2, 3]), { item: "Int8", shape: [2, 3] }],
    [T.tensor(T.int8()), { item: "Int8" }],
    [T.image("LA16", 5, 7), { item: "UInt16", shape: [5, 7, 2], mode: "LA16" }],
    [T.image(), { item: "UInt8" }],
  ];
  assertEquals(cases.map(([like]) => parts(T.from(like))), cases.map(([, expected]) => expected));
});
