// Rounding keeps a number's kind: integers and decimals stay exact.

import {
  addWholes,
  floorDivideWholes,
  multiplyWholes,
  powerOfTen,
  type Whole,
} from "../../columns/mod.ts";
import type { FunctionDefinition } from "../../expr/mod.ts";
import * as Way from "../../kernels/constants/roundings.ts";
import {
  decimalWith,
  FLOAT64,
  isFloat,
  MAX_DECIMAL_DIGITS,
  scaleOf,
  type Type,
} from "../../types/mod.ts";
import { asFloats, doublesOf, rescaling } from "../cast/number_casts.ts";
import { rangeChecker } from "../checked_wholes.ts";
import type { PartialFunction } from "../hard_rows.ts";
import { numberResult } from "../kernel_columns.ts";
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

/** One way to round: for kernels, on floats, and as a division of integers by a power of ten. */
interface Rounding {
  readonly way: number;
  float(value: number): number;
  divide(value: Whole, power: Whole): Whole;
}

const POWERS = Array.from({ length: 309 }, (_, exponent) => Number(`1e${exponent}`));

function floatRounding(type: Type, way: number, places: number): PartialFunction {
  const power = POWERS[Math.min(Math.abs(places), POWERS.length - 1)];
  return asFloats(type, {
    kernels: ["roundFloats"],
    run(input) {
      const { args: [given], length, memory } = input;
      const source = doublesOf(given, memory);
      return numberResult(
        FLOAT64,
        input,
        (target) => memory.kernels.roundFloats(source, length, way, power, places > 0, target),
      );
    },
  });
}

/** Fewer places than the negative of a decimal's most digits make no difference. */
function keptPlaces(places: number, scale: number): number {
  return Math.max(-MAX_DECIMAL_DIGITS - 1, Math.min(places, scale));
}

function rounding(name: string, { way, float, divide }: Rounding): FunctionDefinition {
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
    onKernels({ type, args: [input, given] }) {
      const places = Number(knownValue(given));
      if (Number.isNaN(places)) return null;
      if (isFloat(type)) return floatRounding(type, way, places);
      const kept = keptPlaces(places, scaleOf(input.type));
      const [divisor, factor] = [input.type, type].map((one) => 10n ** BigInt(scaleOf(one) - kept));
      return rescaling(type, { divisor, rounding: way, factor });
    },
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
        const kept = keptPlaces(places, from);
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

export const floor = rounding("floor", {
  way: Way.DOWN,
  float: Math.floor,
  divide: floorDivideWholes,
});

export const ceil = rounding("ceil", {
  way: Way.UP,
  float: Math.ceil,
  divide: (value, power) => negated(floorDivideWholes(negated(value), power)),
});

export const trunc = rounding("trunc", {
  way: Way.TOWARDS_ZERO,
  float: Math.trunc,
  divide: symmetric(floorDivideWholes),
});

/** A half goes away from zero. */
export const round = rounding("round", {
  way: Way.HALF_AWAY,
  float: (value) => value < 0 ? -Math.round(-value) : Math.round(value),
  divide: symmetric(divideHalfUp),
});

/** A half goes to the even neighbour. */
export const roundEven = rounding("roundEven", {
  way: Way.HALF_EVEN,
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
