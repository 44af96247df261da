import { test } from "node:test";
import {
  coalesce,
  DataType,
  fromColumns,
  greatest,
  least,
  lit,
  random,
  uuid,
  WeftError,
  when,
} from "../../mod.ts";
import {
  assert,
  assertEquals,
  assertMatch,
  assertRejects,
  assertThrows,
} from "../support/assert.ts";
import { agreesWithDuckDb, c, combinations, fn, text, typeOf, valuesOf } from "./harness.ts";

const FLOATS = [
  null,
  0,
  -0.5,
  0.5,
  1,
  1.5,
  2.5,
  -2.5,
  0.49999999999999994,
  1234.5678,
  1e-300,
  -1e300,
  2 ** 53,
  Infinity,
  -Infinity,
  NaN,
];
const [LEAST, MOST] = [-(2n ** 63n), 2n ** 63n - 1n];
const WHOLES = [
  null,
  0,
  1,
  -1,
  7,
  -15,
  25,
  2 ** 31,
  -(2 ** 32),
  2 ** 53 - 1,
  1 - 2 ** 53,
  2n ** 53n + 1n,
  LEAST,
  MOST,
];
const DECIMALS = [
  null,
  "0",
  "0.005",
  "-0.005",
  "2.5",
  "-3.5",
  "1.995",
  "999999999999.999",
  "-12345.678",
];
const HUGE = [null, "0.01", "-7.25", "90071992547409.93", "-12345678901234567890123.45"];
const { x, y } = c;

/** DuckDB raises where IEEE 754 gives NaN. */
const orNan = (sql) => `if(x is null, null, coalesce(try(${sql}), 'nan'))`;

agreesWithDuckDb("floats", { x: ["DOUBLE", FLOATS] }, [
  ..."abs floor ceil trunc round cbrt exp atan sinh cosh tanh asinh degrees radians".split(" ")
    .map((name) => [x[name](), `${name}(x)`]),
  ..."sqrt sin cos tan asin acos atanh acosh".split(" ").map((
    name,
  ) => [x[name](), orNan(`${name}(x)`)]),
  ...["ln", "log2", "log10"].map((
    name,
  ) => [x[name](), `if(x = 0, '-inf', ${orNan(`${name}(x)`)})`]),
  [x.log(3), `if(x = 0, '-inf', ${orNan("log(3, x)")})`],
  [x.round(2), "round(x, 2)"],
  [x.clip(-1e9, 1e9).round(-2), "if(isnan(x), x, round(if(abs(x) > 1e9, sign(x) * 1e9, x), -2))"],
  [x.roundEven(), "round_even(x, 0)"],
  [x.sign(), "if(isnan(x), x, sign(x))"],
  [x.isNan(), "isnan(x)"],
  [x.isInf(), "isinf(x)"],
  [x.isFinite(), "isfinite(x)"],
  [x.fillNan(7), "if(isnan(x), 7, x)"],
  [x.tryCast("INT"), "try_cast(trunc(x) as int)"],
  [x.tryCast("BIGINT"), "try_cast(trunc(x) as bigint)"],
  [x.tryCast("REAL"), "try_cast(x as float)"],
  [
    text(x.tryCast("DECIMAL(20,1)")),
    "try_cast(if(x > 0.4 and x < 0.5, 0.5, x) as decimal(20,1))::varchar",
  ],
  [x.cast(Boolean), "x::boolean"],
  [text(x).cast(Number), "x"],
]);

agreesWithDuckDb("two floats", combinations({ x: ["DOUBLE", FLOATS], y: ["DOUBLE", FLOATS] }), [
  ...Object.entries({
    add: "+",
    sub: "-",
    mul: "*",
    div: "/",
    eq: "=",
    ne: "!=",
    lt: "<",
    le: "<=",
    gt: ">",
    ge: ">=",
  })
    .map(([name, operator]) => [x[name](y), `x ${operator} y`]),
  [x.pow(y), "pow(x, y)"],
  [x.mod(y), "x % y"],
  [x.atan2(y), "atan2(x, y)"],
  [x.between(y, 2), "x between y and 2"],
  [x.nullIf(y), "nullif(x, y)"],
  [greatest(x, y), "greatest(x, y)"],
  [least(x, y), "least(x, y)"],
  [coalesce(x, y, 3), "coalesce(x, y, 3)"],
  [when(x.gt(y), x).when(x.lt(0), y), "case when x > y then x when x < 0 then y end"],
]);

const wide = (column) => column.cast("DECIMAL(38,0)");

agreesWithDuckDb("two integers", combinations({ x: ["BIGINT", WHOLES], y: ["BIGINT", WHOLES] }), [
  [text(wide(x).add(y)), "(x::hugeint + y)::varchar"],
  [text(wide(x).sub(y)), "(x::hugeint - y)::varchar"],
  [text(wide(x).mul(y)), "(x::hugeint * y)::varchar"],
  [x.mod(y), "x::hugeint % y"],
  [x.floorMod(y), "(x::hugeint % y + y) % y"],
  [text(wide(x).floorDiv(y)), "((x::hugeint - (x::hugeint % y + y) % y) // y)::varchar"],
  [x.tryDiv(y), "x / nullif(y, 0)"],
  [x.lt(y), "x < y"],
  [x.eq(y), "x = y"],
  [x.ge(y.tryCast("UBIGINT")), "x::hugeint >= try_cast(y as ubigint)"],
  [x.bitwiseAnd(y), "x & y"],
  [x.bitwiseOr(y), "x | y"],
  [x.bitwiseXor(y), "xor(x, y)"],
  [x.shiftRight(1).gcd(y.shiftRight(1)), "gcd(x >> 1, y >> 1)"],
  [x.mod(1000).lcm(y.mod(1000)), "lcm(x % 1000, y % 1000)"],
  [greatest(x, y), "greatest(x, y)"],
]);

agreesWithDuckDb("integers", { x: ["BIGINT", WHOLES] }, [
  [x.bitwiseNot(), "~x"],
  [x.tryCast("UBIGINT").bitwiseNot(), "~try_cast(x as ubigint)"],
  [x.tryCast("TINYINT").bitCount(), "bit_count(try_cast(x as tinyint))"],
  [x.shiftRight(33), "x >> 33"],
  [x.mod(100).abs().shiftLeft(55), "abs(x % 100) << 55"],
  [x.toBinaryText(), "bin(x)"],
  [x.toHexText(), "hex(x)"],
  [x.mod(21).abs().factorial(), "factorial(abs(x % 21)::int)"],
  [x.shiftRight(1).round(-1), "round(x >> 1, -1)"],
  [x.sign(), "sign(x)"],
  [x.cast(Number), "x::double"],
  [text(x).cast("BIGINT"), "x"],
  ...["TINYINT", "UTINYINT", "INT", "UINTEGER", "UBIGINT"].map((
    type,
  ) => [x.tryCast(type), `try_cast(x as ${type})`]),
  [text(x.tryCast("DECIMAL(18,2)")), "try_cast(x as decimal(18,2))::varchar"],
]);

agreesWithDuckDb(
  "decimals",
  combinations({ x: ["DECIMAL(15,3)", DECIMALS], y: ["DECIMAL(25,2)", HUGE] }),
  [
    ...[
      [x.add(y), "x + y"],
      [x.sub(y), "x - y"],
      [x.mul(x), "x::decimal(19,3) * x"],
      [lit(1).sub(x).mul(0.25), "(1 - x) * 0.25"],
      [y.mod(x), "y % x"],
      [y.neg().abs(), "abs(-y)"],
      [x.round(2), "round(x, 2)"],
      [x.round(-1), "round(x, -1)"],
      [y.round(1), "round(y, 1)"],
      [x.floor(), "floor(x)"],
      [y.ceil(), "ceil(y)"],
      [x.trunc(1), "trunc(x, 1)"],
      [x.tryCast("DECIMAL(5,2)"), "try_cast(x as decimal(5,2))"],
      [y.tryCast("DECIMAL(38,20)"), "try_cast(y as decimal(38,20))"],
    ].map(([ours, sql]) => [text(ours), `(${sql})::varchar`]),
    [x.roundEven().cast(Number), "round_even(x, 0)"],
    [y.tryCast("BIGINT"), "try_cast(trunc(y) as bigint)"],
    [x.cast("BIGINT"), "trunc(x)::bigint"],
    [y.cast(Number), "y::double"],
    [x.div(y), "x / y"],
    [x.lt(y), "x < y"],
    [x.eq(2.5), "x = 2.5"],
  ],
);

const FLAGS = ["BOOLEAN", [null, false, true]];

agreesWithDuckDb("logic", combinations({ x: FLAGS, y: FLAGS }), [
  [x.and(y), "x and y"],
  [x.or(y), "x or y"],
  [x.xor(y), "x != y"],
  [x.not(), "not x"],
  [x.and(null), "x and null"],
  [x.lt(y), "x < y"],
  [x.ifElse(y, true), "if(x, y, true)"],
  [x.cast("INT"), "x::int"],
  [text(x.cast("DECIMAL(3,1)")), "x::decimal(3,1)::varchar"],
]);

agreesWithDuckDb("text to numbers", {
  x: ["VARCHAR", [
    null,
    "",
    " 12 ",
    "-0",
    "+7",
    "1e3",
    "128",
    "abc",
    "1 2",
    "9223372036854775807",
    "9223372036854775808",
    "-inf",
    "NaN",
  ]],
}, [
  [x.tryCast("BIGINT"), "try_cast(x as bigint)"],
  [x.tryCast("TINYINT"), "try_cast(x as tinyint)"],
  [x.tryCast("DOUBLE"), "try_cast(x as double)"],
  [text(x.tryCast("DECIMAL(6,2)")), "try_cast(x as decimal(6,2))::varchar"],
]);

test("overflow raises and names the value", async () => {
  const overflows = async (expression, value, type, shown) =>
    assertEquals(
      (await assertRejects(() => valuesOf(expression, [value], type), WeftError, shown)).code,
      "overflow",
    );
  await overflows(x.add(1), MOST, "BIGINT", "9223372036854775808");
  await overflows(x.neg(), LEAST, "BIGINT", "9223372036854775808");
  await overflows(x.floorDiv(-1), LEAST, "BIGINT", "9223372036854775808");
  await overflows(x.abs(), -128, "TINYINT", "128");
  await overflows(x.sub(1), 0, "UBIGINT", "-1");
  await overflows(x.round(-1), 127, "TINYINT", "130");
  await overflows(x.shiftLeft(63), 1, "BIGINT", "9223372036854775808");
  await overflows(x.mul(x), "1e20", "DECIMAL(21,0)", "1" + "0".repeat(40));
  await overflows(x.factorial(), 21, "INT", "21");
});

test("a cast that does not fit raises and names the value", async () => {
  await assertRejects(
    () => valuesOf(x.cast("TINYINT"), ["300.50"], "DECIMAL(5,2)"),
    WeftError,
    '"300.50" in x',
  );
  await assertRejects(() => valuesOf(x.cast("REAL"), [1e300]), WeftError, "1e+300");
  await assertRejects(() => valuesOf(x.cast("INT"), [NaN]), WeftError, "NaN");
  await assertRejects(() => valuesOf(x.cast("INT"), ["1.5"]), WeftError, '"1.5"');
  await assertRejects(() => valuesOf(x.cast("DECIMAL(2,2)"), [true]), WeftError, "true");
});

test("rounding keeps the kind of number", () => {
  assertEquals(typeOf(x.round(1), "DECIMAL(5,3)"), String(DataType.decimal128(4, 1)));
  assertEquals(typeOf(x.floor(), "INT"), "Int32");
  assertEquals(typeOf(x.round(1), "REAL"), "Float32");
  assertThrows(() => typeOf(x.round(x.cast("INT")), "DECIMAL(5,3)"), WeftError, "needs a constant");
  assertThrows(() => typeOf(fn("abs", x, x)), WeftError, "abs takes 1 argument, but got 2");
});

test("random values differ by row", async () => {
  const frame = fromColumns({ row: new Int32Array(5000) });
  const { share, id } = await frame.select({ share: random(), id: uuid() }).toColumns();
  assert(share.every((value) => value >= 0 && value < 1) && new Set(share).size > 4990);
  assertEquals(new Set(id).size, 5000);
  assertMatch(id.at(-1), /^\w{8}-\w{4}-4\w{3}-[89ab]\w{3}-\w{12}$/);
});
