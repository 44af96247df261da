// Bit operations, in two's complement, and other functions of integers alone.

import {
  addWholes,
  floorDivideWholes,
  multiplyWholes,
  toWhole,
  type Whole,
} from "../../columns/mod.ts";
import { callOf, type Expr, type FunctionDefinition, literal } from "../../expr/mod.ts";
import { WeftError } from "../../support/mod.ts";
import { INT64, type IntegerKind, INTEGERS, isInteger, STRING } from "../../types/mod.ts";
import { add, div, mod } from "../arithmetic.ts";
import { rangeChecker } from "../checked_wholes.ts";
import { unify } from "../coercion.ts";
import { lt, ne } from "../comparison.ts";
import { nullIf, when } from "../conditional.ts";
import { and } from "../logic.ts";
import {
  COUNT,
  INTEGER,
  NUMBER,
  onStored,
  onValues,
  shorthand,
  typeOfFirst,
  wrongType,
} from "../makers/mod.ts";

const WORD = 2 ** 32;

function layoutOf({ type }: Expr): { bits: number; signed: boolean } {
  return INTEGERS[type.kind as IntegerKind];
}

function sameIntegers(name: string, given: readonly Expr[]): { type: Expr["type"]; args: Expr[] } {
  const args = unify(name, given);
  if (isInteger(args[0].type)) return { type: args[0].type, args };
  throw wrongType(name, "integers that one type holds", given[1]);
}

/** JS's operators work on 32 bits, so a safe integer is taken as two words. */
function bitwise(
  name: string,
  onWords: (a: number, b: number) => number,
  onBigints: (a: bigint, b: bigint) => bigint,
): FunctionDefinition {
  return onStored(name, {
    takes: [INTEGER, INTEGER],
    returns: (args) => sameIntegers(name, args),
    run(a: Whole, b: Whole) {
      if (typeof a === "number" && typeof b === "number") {
        const high = onWords(Math.floor(a / WORD), Math.floor(b / WORD));
        const result = high * WORD + (onWords(a, b) >>> 0);
        if (Number.isSafeInteger(result)) return result;
      }
      return toWhole(onBigints(BigInt(a), BigInt(b)));
    },
  });
}

export const bitwiseAnd = bitwise("bitwiseAnd", (a, b) => a & b, (a, b) => a & b);
export const bitwiseOr = bitwise("bitwiseOr", (a, b) => a | b, (a, b) => a | b);
export const bitwiseXor = bitwise("bitwiseXor", (a, b) => a ^ b, (a, b) => a ^ b);

export const bitwiseNot = onStored("bitwiseNot", {
  takes: [INTEGER],
  returns: typeOfFirst,
  prepare(call) {
    const { bits, signed } = layoutOf(call);
    const ones = signed ? -1 : toWhole(2n ** BigInt(bits) - 1n);
    return (value: Whole) => addWholes(ones, multiplyWholes(value, -1));
  },
});

function shift(name: string, move: (value: Whole, power: Whole) => Whole): FunctionDefinition {
  const powers = Array.from({ length: 66 }, (_, count) => toWhole(1n << BigInt(count)));
  return onStored(name, {
    takes: [INTEGER, COUNT],
    returns: typeOfFirst,
    fallible: true,
    prepare(call) {
      const check = rangeChecker(call);
      return (value: Whole, count: number) => {
        if (count >= 0) return check(move(value, powers[Math.min(count, powers.length - 1)]));
        throw new WeftError("overflow", `${name} cannot shift by ${count}. Shift the other way.`);
      };
    },
  });
}

export const shiftLeft = shift("shiftLeft", multiplyWholes);
export const shiftRight = shift("shiftRight", floorDivideWholes);

/** A negative number has its type's width, in two's complement. */
function digits(
  name: string,
  returns: Expr["type"],
  radix: number,
  finish: (text: string) => unknown,
): FunctionDefinition {
  return onValues(name, {
    takes: [INTEGER],
    returns,
    prepare: ({ args: [input] }) => (value: Whole) =>
      finish(
        (value < 0 ? BigInt.asUintN(layoutOf(input).bits, BigInt(value)) : value).toString(radix),
      ),
  });
}

export const bin = digits("bin", STRING, 2, (text) => text);
export const toHex = digits("toHex", STRING, 16, (text) => text.toUpperCase());
export const bitCount = digits("bitCount", INT64, 2, (text) => text.replaceAll("0", "").length);

function greatestDivisor(a: Whole, b: Whole): Whole {
  while (b !== 0) [a, b] = [b, addWholes(a, multiplyWholes(floorDivideWholes(a, b), -b))];
  return a < 0 ? -a : a;
}

function ofTwo(name: string, compute: (a: Whole, b: Whole) => Whole): FunctionDefinition {
  return onStored(name, {
    takes: [INTEGER, INTEGER],
    returns: INT64,
    fallible: true,
    prepare(call) {
      const check = rangeChecker(call);
      return (a: Whole, b: Whole) => check(compute(a, b));
    },
  });
}

export const gcd = ofTwo("gcd", greatestDivisor);
export const lcm = ofTwo("lcm", (a, b) => {
  const multiple = a === 0 ? 0 : multiplyWholes(floorDivideWholes(a, greatestDivisor(a, b)), b);
  return multiple < 0 ? -multiple : multiple;
});

const LARGEST_FACTORIAL = 20;

export const factorial = onStored("factorial", {
  takes: [COUNT],
  returns: INT64,
  fallible: true,
  run(count: number) {
    if (count < 0 || count > LARGEST_FACTORIAL) {
      throw new WeftError("overflow", `factorial takes 0 to ${LARGEST_FACTORIAL}, not ${count}.`);
    }
    let product: Whole = 1;
    for (let factor = 2; factor <= count; factor++) product = multiplyWholes(product, factor);
    return product;
  },
});

/** The remainder with the sign of the divisor, which goes with `floorDiv`. */
export const floorMod = shorthand("floorMod", [NUMBER, NUMBER], ([a, b]) => {
  const [rest, zero] = [callOf(mod, [a, b]), literal(0)];
  const signsDiffer = callOf(ne, [rest, b].map((side) => callOf(lt, [side, zero])));
  const wraps = callOf(and, [callOf(ne, [rest, zero]), signsDiffer]);
  return callOf(when, [wraps, callOf(add, [rest, b]), rest]);
});

/** Like `div`, but null for a divisor of zero. */
export const tryDiv = shorthand(
  "tryDiv",
  [NUMBER, NUMBER],
  ([a, b]) => callOf(div, [a, callOf(nullIf, [b, literal(0)])]),
);
