import { test } from "node:test";
import { col, DataType, fromColumns, nativeFunction, WeftError } from "../../mod.ts";
import { assertEquals, assertRejects, assertThrows } from "../support/assert.ts";
import { sessionOf } from "./fixtures.ts";

const hypot = nativeFunction("basic_hypot", { args: [Number, Number], returns: Number });
const negate = nativeFunction("basic_negate", { args: ["INT"], returns: DataType.int32() });
const frame = fromColumns({ n: [3, null], big: [2 ** 40, 0], x: [0.5, 1], text: ["3", "4"] });

test("a wrapper converts literals and numbers to the declared types", async () => {
  using _ = await sessionOf("basic");
  const result = frame.select({ a: hypot(col("n"), 4), b: negate(col("n")), c: negate(null) });
  assertEquals(await result.toColumns(), { a: [5, null], b: [-3, null], c: [null, null] });
  await assertRejects(() => frame.select(negate(col("big"))).toRows(), WeftError, "1099511627776");
});

test("a wrapper refuses other arguments, and a declaration that is not true", async () => {
  using _ = await sessionOf("basic");
  for (const wrong of [col("x"), col("text"), 1.5, "1"]) {
    const message = "Argument 1 of basic_negate must be Int32";
    assertThrows(() => frame.select(negate(wrong)), WeftError, message);
  }
  assertThrows(() => hypot(1), WeftError, "takes 2 arguments, but got 1");
  const untrue = nativeFunction("basic_negate", { args: ["INT"], returns: String });
  assertThrows(() => frame.select(untrue(1)), WeftError, "gives Int32, but its wrapper declares");
  assertThrows(() => nativeFunction("f", { returns: String }), WeftError, "a list of args");
});

test("an aggregate has a wrapper like any other function", async () => {
  using _ = await sessionOf("lifetimes");
  const total = nativeFunction("total", { args: [DataType.int64()], returns: DataType.int64() });
  assertEquals(await frame.agg(total(col("n"))).toRows(), [{ total: 3 }]);
});
