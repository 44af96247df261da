// Rounding keeps a number's kind: integers and decimals stay exact.

import {
  addWholes,
  floorDivideWholes,
  multiplyWholes,
  powerOfTen,
  type Whole,
} from "../../columns/mod.ts";
import type { FunctionDefinition } from "../../expr/mod.ts";
import { decimalWith, isFloat, MAX_DECIMAL_DIGITS, scaleOf, type Type } from "../../types/mod.ts";
import { rangeChecker } from "../checked_wholes.ts";
import {
  constant,
  constantOf,
  COUNT,
  formula,
  knownValue,
  NUMBER,
  onStored,
  optional,
} from "../makers/mod.ts";

/** One way to round, on floats and as a division of integers by a power of ten. */
interface Rounding {
  float(value: number): number;
  divide(value: Whole, power: Whole): Whole;
}

const POWERS = Array.from({ length: 309 }, (_, exponent) => Number(`1e${exponent}`));

function rounding(name: string, { float, divide }: Rounding): FunctionDefinition {
  const toPlaces = (value: number, places: number): number => {
    if (places === 0) return float(value);
    const power = POWERS[Math.min(Math.abs(places), POWERS.length - 1)];
    if (places < 0) return float(value / power) * power;
    // A float this large has no digits in that place.
    return Math.abs(value * power) < 2 ** 53 ? float(value * power) / power : value;
  };
  return onStored(name, {
    takes: [NUMBER, optional(COUNT, 0)],
    returns([input, places]) {
      const { type } = input;
      if (type.kind !== "decimal128") {
        return !isFloat(type) && knownValue<number>(places)! >= 0 ? { replacement: input } : type;
      }
      const kept = Math.max(0, Number(constantOf(constant(COUNT).accept(name, places))));
      return decimalWith(type.precision - type.scale + 1, Math.min(kept, type.scale));
    },
    fallible: ([{ type }]) => !isFloat(type),
    prepare(call) {
      if (call.type.kind === "float64") return toPlaces;
      if (call.type.kind === "float32") {
        return (value: number, places: number) => Math.fround(toPlaces(value, places));
      }
      const [from, to, check] = [
        scaleOf(call.args[0].type),
        scaleOf(call.type),
        rangeChecker(call),
      ];
      const powers = Array.from({ length: 2 * MAX_DECIMAL_DIGITS + 2 }, (_, i) => powerOfTen(i));
      return (value: Whole, places: number) => {
        const kept = Math.max(-MAX_DECIMAL_DIGITS - 1, Math.min(places, from));
        return check(multiplyWholes(divide(value, powers[from - kept]), powers[to - kept]));
      };
    },
  });
}

function negated(value: Whole): Whole {
  return multiplyWholes(value, -1);
}

/** Rounds the size of a value as `divide` does, and keeps its sign. */
function symmetric(divide: Rounding["divide"]): Rounding["divide"] {
  return (value, power) => value < 0 ? negated(divide(-value, power)) : divide(value, power);
}

function divideHalfUp(value: Whole, power: Whole): Whole {
  return floorDivideWholes(addWholes(value, floorDivideWholes(power, 2)), power);
}

export const floor = rounding("floor", { float: Math.floor, divide: floorDivideWholes });

export const ceil = rounding("ceil", {
  float: Math.ceil,
  divide: (value, power) => negated(floorDivideWholes(negated(value), power)),
});

export const trunc = rounding("trunc", { float: Math.trunc, divide: symmetric(floorDivideWholes) });

/** A half goes away from zero. */
export const round = rounding("round", {
  float: (value) => value < 0 ? -Math.round(-value) : Math.round(value),
  divide: symmetric(divideHalfUp),
});

/** A half goes to the even neighbour. */
export const roundEven = rounding("roundEven", {
  float(value) {
    const nearest = Math.round(value);
    return nearest - value === 0.5 && nearest % 2 !== 0 ? nearest - 1 : nearest;
  },
  divide(value, power) {
    const nearest = divideHalfUp(value, power);
    const excess = addWholes(multiplyWholes(nearest, power), negated(value));
    const isOddTie = multiplyWholes(excess, 2) === power && BigInt(nearest) % 2n !== 0n;
    return isOddTie ? addWholes(nearest, -1) : nearest;
  },
});

/** -1, 0 or 1. A float keeps its type, so that NaN can stay NaN. */
export const sign = formula("sign", {
  takes: [NUMBER],
  returns: ([{ type }]): Type => isFloat(type) ? type : { kind: "int64" },
  source: ([{ value }]) => `Math.sign(Number(${value})) + 0`,
});
