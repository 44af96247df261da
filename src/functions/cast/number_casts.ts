// Casts on kernels among the types that are stored as numbers.

import {
  type Column,
  HEAP,
  makeColumn,
  nullColumn,
  numberKindOf,
  wholeRange,
} from "../../columns/mod.ts";
import type { VectorInput } from "../../expr/mod.ts";
import { INT128, INT64 } from "../../kernels/constants/number_kinds.ts";
import { DOWN, HALF_AWAY, TOWARDS_ZERO } from "../../kernels/constants/roundings.ts";
import type { HeapArena } from "../../kernels/mod.ts";
import { BOOL, FLOAT64, isFloat, isInteger, scaleOf, type Type } from "../../types/mod.ts";
import { compareColumns } from "../compare_columns.ts";
import type { PartialFunction } from "../hard_rows.ts";
import {
  clampToInt64,
  integerRows,
  MAX_INT64,
  numberResult,
  widthOfType,
} from "../kernel_columns.ts";
import { alwaysFits } from "./fits.ts";
import { retypedIfSmall } from "../small_decimals.ts";

/** Powers of ten up to this one are exact as floats. */
const LARGEST_EXACT_POWER = 22;

/** A cast from a Boolean or a number to another, or null if no kernel does it. */
export function numberCast(from: Type, to: Type): PartialFunction | null {
  if (to.kind === "bool") return TO_BOOLEAN;
  if (from.kind === "bool") return fromBoolean(to);
  if (
    Math.max(isFloat(to) ? scaleOf(from) : 0, isFloat(from) ? scaleOf(to) : 0) > LARGEST_EXACT_POWER
  ) {
    return null;
  }
  if (isFloat(from)) return isFloat(to) ? asFloats(to, WIDEN_FLOATS) : fromFloats(from, to);
  if (isFloat(to)) return asFloats(to, quotients(Number(`1e${scaleOf(from)}`)));
  const places = scaleOf(to) - scaleOf(from);
  const power = 10n ** BigInt(Math.abs(places));
  if (places === 0 && alwaysFits(from, to)) return widening(from, to) ?? rescaling(to, {});
  // A decimal rounds to fewer places, but truncates to an integer as a float does.
  const rounding = isInteger(to) ? TOWARDS_ZERO : HALF_AWAY;
  return rescaling(to, places >= 0 ? { factor: power } : { divisor: power, rounding });
}

/** Keeps the stored integers, which must fit. It gives null unless they stay or grow to 64 bits or more. */
export function widening(from: Type, to: Type): PartialFunction | null {
  const [own, kind] = [numberKindOf(from)!, numberKindOf(to)!];
  if (own === kind) {
    return {
      kernels: [],
      run: ({ args: [column], length, validity, memory }) =>
        retypedIfSmall(column, to, memory) ??
          makeColumn(to, length, { values: column.values, validity }),
    };
  }
  if (own === INT128 || (kind !== INT64 && kind !== INT128)) return null;
  return {
    kernels: ["widenIntegers"],
    run(input) {
      const { args: [{ values }], length, memory } = input;
      return numberResult(
        to,
        input,
        (target) =>
          memory.kernels.widenIntegers(
            own,
            memory.address(values),
            length,
            kind === INT128,
            target,
          ),
      );
    },
  };
}

export interface Rescaling {
  readonly divisor?: bigint;
  /** One of kernels/constants/roundings.ts. */
  readonly rounding?: number;
  readonly factor?: bigint;
}

/** Divides the stored integers of a first argument and then multiplies them, if 64 bits hold both. */
export function rescaling(
  to: Type,
  { divisor = 1n, rounding = DOWN, factor = 1n }: Rescaling,
): PartialFunction | null {
  if (divisor > MAX_INT64 || factor > MAX_INT64) return null;
  const [least, most] = wholeRange(to).map((end) => clampToInt64(BigInt(end) / factor));
  const how = [divisor, rounding, least, most, factor, widthOfType(to)] as const;
  return {
    kernels: ["rescaleIntegers"],
    run(input, hard) {
      const { args: [given], length, memory } = input;
      const rows = [...integerRows(given, memory), length] as const;
      return numberResult(
        to,
        input,
        (target) => memory.kernels.rescaleIntegers(...rows, ...how, target, hard),
      );
    },
  };
}

/** The stored integers of a first argument over a divisor, as Float64. */
export function quotients(divisor: number): PartialFunction {
  return {
    kernels: ["integersToFloats"],
    run(input, hard) {
      const { args: [given], length, memory } = input;
      const rows = [...integerRows(given, memory), length] as const;
      return numberResult(
        FLOAT64,
        input,
        (target) => memory.kernels.integersToFloats(...rows, divisor, target, hard),
      );
    },
  };
}

/** The address of floats of either width as Float64. */
export function doublesOf({ type, values, length }: Column, memory: HeapArena): number {
  if (type.kind === "float64") return memory.address(values);
  const target = memory.allocate(length * 8);
  memory.kernels.widenFloats(memory.address(values), length, target);
  return target;
}

const WIDEN_FLOATS: PartialFunction = {
  kernels: [],
  run({ args: [given], length, validity, memory }: VectorInput) {
    const values = memory.heap.view(Float64Array, doublesOf(given, memory), length);
    return makeColumn(FLOAT64, length, { values, validity });
  },
};

/** A function that gives Float64, made to give floats of that type. */
export function asFloats(to: Type, wide: PartialFunction): PartialFunction {
  if (to.kind === "float64") return wide;
  return {
    kernels: [...wide.kernels, "narrowFloats"],
    run(input, hard) {
      const source = wide.run(input, hard).values.byteOffset;
      return numberResult(
        to,
        input,
        (target) => input.memory.kernels.narrowFloats(source, input.length, target, hard),
      );
    },
  };
}

function fromFloats(from: Type, to: Type): PartialFunction {
  const power = isInteger(to) ? 0 : Number(`1e${scaleOf(to)}`);
  // Twice what a float can differ from its shortest text, with the rounding of the product.
  const error = from.kind === "float32" ? 2 ** -22 : 2 ** -50;
  return floatsAsIntegers(to, power, error);
}

/** Floats as the stored integers of a type, as `floatsToIntegers` makes them. */
export function floatsAsIntegers(to: Type, power: number, error: number): PartialFunction {
  const limit = to.kind === "decimal128" ? 2 ** 53 : 2 ** 63 - 1024;
  const [least, most] = wholeRange(to).map((end) => Math.max(-limit, Math.min(limit, Number(end))));
  const how = [power, error, least, most, widthOfType(to)] as const;
  return {
    kernels: ["floatsToIntegers"],
    run(input, hard) {
      const { args: [given], length, memory } = input;
      const source = doublesOf(given, memory);
      return numberResult(
        to,
        input,
        (target) => memory.kernels.floatsToIntegers(source, length, ...how, target, hard),
      );
    },
  };
}

const TO_BOOLEAN: PartialFunction = {
  kernels: ["compareNumbers"],
  run({ args: [given], length, validity, memory }) {
    const operands = [given, nullColumn(given.type, 1, HEAP)];
    const values = compareColumns({ isLess: false, negates: true }, operands, length, memory);
    return makeColumn(BOOL, length, { values, validity });
  },
};

const BITS_OF_ONE: Partial<Record<Type["kind"], bigint>> = {
  float32: 0x3f800000n,
  float64: 0x3ff0000000000000n,
};

function fromBoolean(to: Type): PartialFunction | null {
  const one = BITS_OF_ONE[to.kind] ?? 10n ** BigInt(scaleOf(to));
  if (!isFloat(to) && one > clampToInt64(wholeRange(to)[1])) return null;
  return {
    kernels: ["bitsToNumbers"],
    run(input) {
      const { args: [{ values }], length, memory } = input;
      const bits = memory.address(values);
      return numberResult(
        to,
        input,
        (target) => memory.kernels.bitsToNumbers(bits, length, one, widthOfType(to), target),
      );
    },
  };
}
