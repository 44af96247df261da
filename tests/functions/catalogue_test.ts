// What must hold of every built-in, tried on seeded calls with arguments of every type.
import process from "node:process";
import { test } from "node:test";
import { col, DataType, fromColumns, lit, WeftError } from "../../mod.ts";
import { planOf } from "../../src/api/internals.ts";
import { hasCall } from "../../src/expr/mod.ts";
import { builtinNames, findBuiltin } from "../../src/functions/mod.ts";
import { exprsOf } from "../../src/plan/mod.ts";
import { assert, assertEquals } from "../support/assert.ts";
import { fn, seededRandom, withOptions } from "./harness.ts";

const CALLS_PER_FUNCTION = Number(process.env.WEFT_FUZZ_CALLS ?? 2);
const MOST_ATTEMPTS = 80 * CALLS_PER_FUNCTION;

const COLUMNS = {
  nothing: [DataType.null(), [null, null, null]],
  flag: [Boolean, [true, false, true]],
  tiny: ["TINYINT", [-128, 2, 0]],
  small: ["INT", [1, 2, 3]],
  whole: ["BIGINT", [3, -(2n ** 63n), 2n ** 62n]],
  unsigned: ["UBIGINT", [0n, 2n ** 64n - 1n, 5n]],
  single: ["REAL", [0.5, -3e38, 2]],
  float: [Number, [NaN, -Infinity, 2.5]],
  decimal: ["DECIMAL(38,4)", ["0", "-1.5", "9".repeat(34)]],
  text: [String, ["", "é😀 b%\\", '{"a":[1]}']],
  bytes: [Uint8Array, [Uint8Array.of(), Uint8Array.of(255, 0), Uint8Array.of(65)]],
  id: [DataType.uuid(), new Array(3).fill("0".repeat(32))],
  date: ["DATE", ["2024-02-29", "-000100-01-01", "1970-01-01"]],
  stamp: [DataType.timestamp("ns", "Europe/Oslo"), [
    "2024-03-31 01:30",
    "1700-01-01",
    "2262-01-01",
  ]],
  wall: [DataType.timestamp("s"), ["2024-03-31 02:30", "0001-01-01", "9999-12-31"]],
  time: [DataType.time("ms"), ["00:00", "23:59:59.999", "12:00"]],
  span: [DataType.duration("us"), [0, -1.5, 1e15]],
  period: [DataType.interval(), [{}, { months: -1, days: 2 }, { nanoseconds: 1 }]],
  numbers: ["INT[]", [[], [2, null, 2], [1]]],
  flags: [[Boolean], [[], [true, null], [false]]],
  nested: ["VARCHAR[][]", [[], [null, ["a"]], [[], ["", null]]]],
  vector: [DataType.embedding("REAL", 2), [[0, 0], [1, 2], [3, 4]]],
  record: [{ a: String }, [{ a: null }, { a: "x" }, { a: "" }]],
  map: [DataType.map(String, "INT"), [new Map(), new Map([["a", 1]]), new Map([["", null]])]],
  object: [DataType.object(), [1, 2, 2.5]],
};
const CONSTANTS = [
  null,
  0,
  1,
  -2,
  0.5,
  true,
  "",
  "a",
  "day",
  "UTC",
  "gzip",
  "%Y",
  "monday",
  ["a"],
  [1, 2],
];
const ARGUMENTS = [...Object.keys(COLUMNS).map(col), ...CONSTANTS.map((value) => lit(value))];
const LIKELY = [col("text"), col("small"), col("stamp"), lit("day"), lit(1)];

/** The columns' rows in the given order, where -1 is a row of nulls. */
function frameOf(rows) {
  const entries = Object.entries(COLUMNS);
  const data = entries.map(([name, [, values]]) => [name, rows.map((row) => values[row] ?? null)]);
  const schema = Object.fromEntries(entries.map(([name, [type]]) => [name, type]));
  return fromColumns(Object.fromEntries(data), { schema });
}

const whole = frameOf([0, -1, 1, 2]);
const sliced = frameOf([2, 1, -1, 0, -1, 1, 2]).offset(3);

/** The result, or the error if it is one of ours. */
async function outcome(work) {
  try {
    return await work();
  } catch (error) {
    if (error instanceof WeftError) return error;
    throw error;
  }
}

async function check(name, expression) {
  const isAggregate = findBuiltin(name).traits.role === "aggregate";
  const query = (frame) => frame[isAggregate ? "agg" : "select"](expression.alias("result"));
  const planned = await outcome(() => query(whole));
  if (planned instanceof WeftError) return false;
  const isSo = (trait) => hasCall(exprsOf(planOf(planned)), trait);
  const run = (frame) => outcome(async () => (await query(frame).collect()).toColumns());
  const [result, inPieces] = [
    await run(whole),
    await withOptions({ batchSize: 1 }, () => run(sliced)),
  ];
  if (result instanceof WeftError) {
    const mayRaise = isAggregate || isSo(({ fallible }) => fallible) ||
      /JS Date|typed array/.test(result.message);
    assert(mayRaise, `It is not marked as fallible, but: ${result.message}`);
  } else if (!isSo(({ pure }) => !pure)) assertEquals(inPieces, result);
  return true;
}

for (const [index, name] of builtinNames().sort().entries()) {
  test(`${name} raises only our errors, only if fallible, and ignores how rows are cut`, async () => {
    const random = seededRandom(index);
    const among = (choices) => choices[Math.floor(random() * choices.length)];
    for (
      let [calls, attempts] = [0, 0];
      calls < CALLS_PER_FUNCTION && attempts < MOST_ATTEMPTS;
      attempts++
    ) {
      const args = Array.from(
        { length: among([0, 1, 1, 2, 2, 3, 4]) },
        () => among(random() < 0.25 ? LIKELY : ARGUMENTS),
      );
      const expression = fn(name, ...args);
      try {
        if (await check(name, expression)) calls++;
      } catch (error) {
        error.message = `In ${expression}: ${error.message}`;
        throw error;
      }
    }
  });
}

test("the generated code holds nothing that the user wrote", () => {
  const loopFor = (name, word, count) => {
    const { str } = col(name);
    const tests = [
      str.like(`%${word}`),
      str.contains(word),
      str.levenshteinDistance(word).eq(count),
      str.left(count).str.concat(word).eq(word),
      col(name).isIn(new Array(20).fill(word)),
    ];
    const plan = fromColumns({ [name]: ["a"] }).where(tests.reduce((a, b) => a.or(b))).explain({
      all: true,
    });
    return plan.slice(plan.indexOf("function loop"));
  };
  assert(loopFor("a", "b", 1).startsWith("function loop"));
  assertEquals(loopFor('"); evil(); //', "`${evil}`", 77), loopFor("a", "b", 1));
});
