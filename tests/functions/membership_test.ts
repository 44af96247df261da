import { test } from "node:test";
import { DataType, fromColumns, range, WeftError } from "../../mod.ts";
import { assert, assertEquals, assertThrows } from "../support/assert.ts";
import { c, fn, typeOf, valuesOf } from "./harness.ts";

const { x } = c;

// Each is a type, values of which the first two are among the choices, and those choices.
const CASES = [
  ["TINYINT", [1, -128, 3], [1, -128, 1000]],
  ["BIGINT", [2n ** 62n, 7, 2n ** 62n + 1n], [2n ** 62n, 7]],
  ["INT", [1, 2, 3], [1, 2, 3.5]],
  ["DOUBLE", [NaN, -0, 1], [NaN, 0]],
  ["REAL", [0.1, 2, 3], [0.1, 2]],
  ["DECIMAL(6,2)", ["1.5", "2", "1.51"], [1.5, 2, 1.505]],
  ["BOOLEAN", [true, true, false], [true]],
  ["VARCHAR", ["", "é😀", "é"], ["", "é😀"]],
  ["DATE", ["2024-02-29", "1970-01-01", "2000-01-01"], [
    "2024-02-29",
    new Date(0),
    "2000-01-01 12:00",
  ]],
  ["TIMESTAMPTZ", ["2024-02-29 01:00Z", "1970-01-01", "2000-01-01"], [
    "2024-02-29 02:00+01",
    "1970-01-01",
  ]],
  ["INT[]", [[], [1, null], [1]], [[], [1, null]]],
  [DataType.object(), ["a", "b", "c"], ["a", "b"]],
];

for (const [type, values, choices] of CASES) {
  test(`isIn gives the same for short and long lists of ${type}`, async () => {
    for (const list of [choices, new Array(20).fill(choices).flat()]) {
      for (const among of [(all) => x.isIn(all), (all) => fn("isIn", x, ...all)]) {
        assertEquals(await valuesOf(among(list), [...values, null], type), [
          true,
          true,
          false,
          null,
        ]);
        assertEquals(await valuesOf(among([...list, null]), values, type), [true, true, null]);
      }
    }
  });
}

test("isIn takes expressions, and refuses values of another kind", async () => {
  const many = Array.from({ length: 30 }, (_, i) => 100 + i);
  assertEquals(await valuesOf(x.isIn([...many, x.neg()]), [0, 1, 101]), [true, false, true]);
  assertEquals(await valuesOf(x.isIn([]), [0]), [false]);
  assertThrows(() => typeOf(x.isIn(many.map(String))), WeftError, "cannot combine");
});

test("a short list stays comparisons, and 100,000 values are one lookup", async () => {
  assert(fromColumns({ x: [1] }).where(x.isIn([1, 2])).explain().includes("x = 2"));
  const odd = Array.from({ length: 100_000 }, (_, i) => 2 * i + 1);
  assertEquals(await range(0, 150_000).where(c.id.isIn(new Set(odd))).countRows(), 75_000);
  assertEquals(
    await range(0, 150_000).where(c.id.cast(String).isIn(odd.map(String))).countRows(),
    75_000,
  );
});
