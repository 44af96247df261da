// Integer and decimal kernels against BigInt, near the ends of each type.
import { test } from "node:test";
import fc from "fast-check";
import { col, DataType as T, fromColumns, lit, WeftError } from "../../mod.ts";
import { assertEquals, assertRejects } from "../support/assert.ts";
import { INTEGER_TYPES, integersOf, toInput } from "./integers.ts";

const floorDiv = (a, b) => a / b - (a % b !== 0n && a < 0n !== b < 0n ? 1n : 0n);
const OPERATIONS = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  floorDiv: (a, b) => b === 0n ? null : floorDiv(a, b),
  mod: (a, b) => b === 0n ? null : a % b,
  abs: (a) => a < 0n ? -a : a,
};
const RELATIONS = {
  eq: (a, b) => a === b,
  ne: (a, b) => a !== b,
  lt: (a, b) => a < b,
  le: (a, b) => a <= b,
  gt: (a, b) => a > b,
  ge: (a, b) => a >= b,
};

const pairsOf = (a, b) =>
  fc.array(fc.tuple(integersOf(a), integersOf(b)), { minLength: 1, maxLength: 70, size: "max" });

function frameOf(pairs, kinds) {
  const columns = [0, 1].map((side) => pairs.map((pair) => toInput(kinds[side], pair[side])));
  const schema = { a: kinds[0].type, b: kinds[1].type };
  return fromColumns({ a: columns[0], b: columns[1] }, { schema });
}

const valuesOf = async (frame, expr) => (await frame.select({ x: expr }).toColumns()).x;

for (const kind of INTEGER_TYPES) {
  test(`kernels: arithmetic on ${kind.name} is exact, or raises`, () =>
    fc.assert(
      fc.asyncProperty(pairsOf(kind, kind), fc.boolean(), async (drawn, isConstant) => {
        const constant = drawn[0][1] ?? 3n;
        const pairs = isConstant ? drawn.map(([a]) => [a, constant]) : drawn;
        const b = isConstant ? lit(toInput(kind, constant), kind.type) : col("b");
        for (const [name, exact] of Object.entries(OPERATIONS)) {
          const resultOf = ([x, y]) =>
            x === null || (y === null && exact.length === 2) ? null : exact(x, y);
          const fits = (pair) => !(resultOf(pair) < kind.least || resultOf(pair) > kind.most);
          const expr = (name === "abs" ? col("a").abs() : col("a")[name](b)).cast(T.string());
          const sound = pairs.filter(fits);
          assertEquals(
            await valuesOf(frameOf(sound, [kind, kind]), expr),
            sound.map((pair) => resultOf(pair)?.toString() ?? null),
          );
          if (sound.length === pairs.length) continue;
          const error = await assertRejects(
            () => valuesOf(frameOf(pairs, [kind, kind]), expr),
            WeftError,
          );
          assertEquals(error.code, "overflow");
        }
      }),
      { seed: 1, numRuns: 12 },
    ));
}

test("kernels: integers of any two types compare exactly", async () => {
  for (const a of INTEGER_TYPES) {
    for (const b of INTEGER_TYPES) {
      const [pairs] = fc.sample(pairsOf(a, b), { seed: 2, numRuns: 1 });
      const relations = Object.keys(RELATIONS).map((name) => col("a")[name](col("b")).alias(name));
      const expected = pairs.map(([x, y]) =>
        Object.values(RELATIONS).map((holds) => x === null || y === null ? null : holds(x, y))
      );
      const rows = await frameOf(pairs, [a, b]).select(relations).toRows();
      assertEquals(rows.map(Object.values), expected, `${a.name} and ${b.name}`);
    }
  }
});
