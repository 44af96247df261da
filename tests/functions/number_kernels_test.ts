// The models work on bigints, and round by comparing remainders.
import { test } from "node:test";
import fc from "fast-check";
import { DataType, lit } from "../../mod.ts";
import { fn } from "./harness.ts";
import { agreesWithModel, RAISES, wholes } from "./models.ts";

const size = (value) => value < 0 ? -value : value;

function integer(type, bits, isSigned) {
  const most = 2n ** BigInt(bits - +isSigned) - 1n;
  const least = isSigned ? -most - 1n : 0n;
  return {
    type,
    bits,
    least,
    most,
    scale: 0,
    show: (value) => value,
    arg: [type, wholes(least, most)],
  };
}

function decimal(precision, scale) {
  const [type, most] = [`DECIMAL(${precision},${scale})`, 10n ** BigInt(precision) - 1n];
  const show = (value) => {
    const digits = String(size(value)).padStart(scale + 1, "0");
    return (value < 0 ? "-" : "") +
      (scale ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits);
  };
  return { type, least: -most, most, scale, show, arg: [type, wholes(-most, most).map(show)] };
}

const INTEGERS = [
  integer("TINYINT", 8, true),
  integer("INTEGER", 32, true),
  integer("BIGINT", 64, true),
  integer(DataType.uint16(), 16, false),
  integer(DataType.uint64(), 64, false),
];
const EXACT = [...INTEGERS, decimal(9, 2), decimal(18, 0), decimal(38, 4), decimal(38, 20)];
const FLOATS = [
  "DOUBLE",
  fc.oneof(
    fc.double(),
    fc.tuple(fc.integer({ min: -1e6, max: 1e6 }), fc.nat(8)).map(([digits, places]) =>
      digits / 10 ** places
    ),
    fc.constantFrom(0.5, -2.5, 0.49999999999999994, 2 ** 52 + 1, 2 ** 63, -(2 ** 63), 1.005),
  ),
];

const stored = (value) => BigInt(String(value).replace(".", ""));
const within = ({ least, most, show }, value, otherwise) =>
  value >= least && value <= most ? show(value) : otherwise;

/** Whether a quotient that was cut towards zero moves away from it, given twice its rest less the divisor. */
const MOVES_AWAY = {
  trunc: () => false,
  floor: (value) => value < 0,
  ceil: (value) => value > 0,
  round: (_, excess) => excess >= 0,
  roundEven: (_, excess, quotient) => excess > 0 || (excess === 0n && quotient % 2n !== 0n),
};

function rescaled(value, places, way) {
  const power = 10n ** BigInt(Math.abs(places));
  if (places >= 0) return value * power;
  const [quotient, rest] = [value / power, size(value % power)];
  const moves = rest !== 0n && MOVES_AWAY[way](value, 2n * rest - power, quotient);
  return quotient + (moves ? value < 0 ? -1n : 1n : 0n);
}

for (const from of EXACT) {
  test(`casts from ${from.type} agree with a model`, async () => {
    for (const to of EXACT) {
      const convert = (value) =>
        rescaled(stored(value), to.scale - from.scale, to.bits ? "trunc" : "round");
      await agreesWithModel(
        (x) => x.cast(to.type),
        [from.arg],
        (value) => within(to, convert(value), RAISES),
        { runs: 3 },
      );
    }
    await agreesWithModel((x) => x.cast("DOUBLE"), [from.arg], Number, { runs: 4 });
    await agreesWithModel((x) => x.cast(String), [from.arg], String, { runs: 4 });
  });

  test(`casts to ${from.type} agree with a model`, async () => {
    const digits = [
      "VARCHAR",
      wholes(from.least * 2n - 9n, from.most * 2n).map(from.show).map(String),
    ];
    await agreesWithModel(
      (x) => x.tryCast(from.type),
      [digits],
      (text) => within(from, stored(text), null),
      { runs: 4 },
    );
    await agreesWithModel((x) => x.tryCast(from.type), [FLOATS], (value) => {
      if (!Number.isFinite(value)) return null;
      if (from.bits) return within(from, BigInt(Math.trunc(value)), null);
      const [mantissa, exponent] = value.toExponential().split("e");
      const places = from.scale + Number(exponent) - (mantissa.split(".")[1]?.length ?? 0);
      return within(from, rescaled(stored(mantissa), places, "round"), null);
    }, { runs: 4 });
  });
}

test("Booleans become 0 and 1 of every type, and words", async () => {
  for (const type of ["TINYINT", "INTEGER", "BIGINT", "REAL", "DOUBLE", "DECIMAL(9,2)"]) {
    const build = (x) => x.cast(type).cast("DOUBLE");
    await agreesWithModel(build, [["BOOLEAN", fc.boolean()]], Number, { runs: 4 });
  }
  await agreesWithModel((x) => x.cast(String), [["BOOLEAN", fc.boolean()]], String, { runs: 4 });
});

test("floats go to text and back as they do in JS", async () => {
  await agreesWithModel((x) => x.cast(String), [FLOATS], String);
  await agreesWithModel((x) => x.cast("DOUBLE"), [["VARCHAR", FLOATS[1].map(String)]], Number);
});

for (const way of Object.keys(MOVES_AWAY)) {
  test(`${way} agrees with a model`, async () => {
    const [wide, long] = [decimal(38, 4), INTEGERS[2]];
    await agreesWithModel(
      (x) => fn(way, x, 1),
      [wide.arg],
      (value) => decimal(36, 1).show(rescaled(stored(value), -3, way)),
      { runs: 4 },
    );
    await agreesWithModel(
      (x) => fn(way, x, -1),
      [long.arg],
      (value) => within(long, rescaled(value, -1, way) * 10n, RAISES),
      { runs: 4 },
    );
    await agreesWithModel((x) => fn(way, x), [FLOATS], (value) => {
      if (!(Math.abs(value) < 2 ** 52)) return value;
      const rounded = Number(
        rescaled(stored(Math.abs(value) < 1e-9 ? Math.sign(value) : value.toFixed(90)), -90, way),
      );
      return rounded === 0 && (value < 0 || Object.is(value, -0)) ? -0 : rounded;
    }, { runs: 4 });
  });
}

for (const kind of INTEGERS) {
  test(`bit operations on ${kind.type} agree with a model`, async () => {
    const count = ["INTEGER", fc.integer({ min: -1, max: 66 })];
    const shifted = (move) => (value, by) =>
      by < 0 ? RAISES : within(kind, move(value, BigInt(by)), RAISES);
    const models = {
      bitwiseAnd: [[kind.arg], (a, b) => a & b],
      bitwiseOr: [[kind.arg], (a, b) => a | b],
      bitwiseXor: [[kind.arg], (a, b) => a ^ b],
      bitwiseNot: [[], (a) => kind.least < 0 ? ~a : kind.most - a],
      bitCount: [[], (a) => BigInt.asUintN(kind.bits, a).toString(2).replaceAll("0", "").length],
      shiftLeft: [[count], shifted((a, by) => a << by)],
      shiftRight: [[count], shifted((a, by) => a >> by)],
    };
    for (const [name, [others, model]] of Object.entries(models)) {
      await agreesWithModel((...args) => fn(name, ...args), [kind.arg, ...others], model, {
        runs: 3,
      });
    }
  });
}

test("least and greatest skip nulls", async () => {
  for (const { arg } of [INTEGERS[0], INTEGERS[4], EXACT[7]]) {
    for (const [name, end] of [["least", 0], ["greatest", -1]]) {
      const model = (...values) =>
        values.filter((value) => value !== null).sort((a, b) => Number(stored(a) - stored(b))).at(
          end,
        ) ?? null;
      await agreesWithModel((...args) => fn(name, ...args), [arg, arg, arg], model, {
        runs: 5,
        readsNulls: true,
      });
    }
  }
});

test("isIn finds members that lie close together or far apart", async () => {
  for (const { arg } of EXACT) {
    const members = fc.sample(arg[1], { seed: 5, numRuns: 40 });
    const values = [arg[0], fc.oneof(arg[1], fc.constantFrom(...members))];
    await agreesWithModel(
      (x) => fn("isIn", x, ...members.map((member) => lit(member).cast(arg[0]))),
      [values],
      (value) => members.includes(value),
      { runs: 3 },
    );
  }
});

test("chains of decimal arithmetic are exact on both sides of 64 bits", async () => {
  const { type, show } = decimal(38, 0);
  for (const bits of [8n, 20n, 30n, 31n, 32n, 61n, 62n, 63n]) {
    const arg = [type, wholes(-(2n ** bits), 2n ** bits).map(show)];
    const model = (a, b) => stored(a) * (1n - stored(b)) + stored(a);
    const build = (a, b) => a.mul(lit(1).sub(b)).add(a);
    await agreesWithModel(build, [arg, arg], (a, b) => show(model(a, b)), { runs: 4 });
    await agreesWithModel(
      (a, b) => build(a, b).lt(b),
      [arg, arg],
      (a, b) => model(a, b) < stored(b),
      { runs: 4 },
    );
  }
});
