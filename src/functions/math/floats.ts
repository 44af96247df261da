// Functions of real numbers. Outside its domain each gives NaN or an infinity, as IEEE 754 says.

import { callOf, type FunctionDefinition, literal } from "../../expr/mod.ts";
import { BOOL, FLOAT64 } from "../../types/mod.ts";
import { div } from "../arithmetic.ts";
import { FLOAT, formula, onStored, optional, shorthand } from "../makers/mod.ts";

function real(
  name: string,
  source: (...values: string[]) => string,
  returns = FLOAT64,
): FunctionDefinition {
  return formula(name, {
    takes: new Array(source.length).fill(FLOAT),
    returns,
    source: (args) => source(...args.map((arg) => arg.value)),
  });
}

function fromMath(name: keyof Math & string): FunctionDefinition {
  return real(name, (x) => `Math.${name}(${x})`);
}

export const sqrt = fromMath("sqrt");
export const cbrt = fromMath("cbrt");
export const exp = fromMath("exp");
export const expm1 = fromMath("expm1");
export const ln = real("ln", (x) => `Math.log(${x})`);
export const log2 = fromMath("log2");
export const log10 = fromMath("log10");
export const log1p = fromMath("log1p");
export const sin = fromMath("sin");
export const cos = fromMath("cos");
export const tan = fromMath("tan");
export const cot = real("cot", (x) => `1 / Math.tan(${x})`);
export const sec = real("sec", (x) => `1 / Math.cos(${x})`);
export const csc = real("csc", (x) => `1 / Math.sin(${x})`);
export const asin = fromMath("asin");
export const acos = fromMath("acos");
export const atan = fromMath("atan");
export const atan2 = real("atan2", (y, x) => `Math.atan2(${y}, ${x})`);
export const sinh = fromMath("sinh");
export const cosh = fromMath("cosh");
export const tanh = fromMath("tanh");
export const asinh = fromMath("asinh");
export const acosh = fromMath("acosh");
export const atanh = fromMath("atanh");
export const hypot = real("hypot", (a, b) => `Math.hypot(${a}, ${b})`);
export const degrees = real("degrees", (x) => `${x} * (180 / Math.PI)`);
export const radians = real("radians", (x) => `${x} * (Math.PI / 180)`);
export const isInf = real("isInf", (x) => `Math.abs(${x}) === Infinity`, BOOL);
export const isFinite = real("isFinite", (x) => `Number.isFinite(${x})`, BOOL);
export const pi = shorthand("pi", [], () => literal(Math.PI));

/** As in SQL: of one argument to base 10, and of two with the base first. */
export const log = shorthand("log", [FLOAT, optional(FLOAT)], (args) => {
  if (args.length === 1) return callOf(log10, args);
  return callOf(div, args.toReversed().map((arg) => callOf(log10, [arg])));
});

const EARTH_RADIUS_METRES = 6_371_000;

/** Metres between two points, each a latitude and a longitude in degrees. Null if one is off the globe. */
export const greatCircleDistance = onStored("greatCircleDistance", {
  takes: [FLOAT, FLOAT, FLOAT, FLOAT],
  returns: FLOAT64,
  nullable: true,
  run(lat1: number, lon1: number, lat2: number, lon2: number) {
    const latitude = Math.max(Math.abs(lat1), Math.abs(lat2));
    if (!(latitude <= 90 && Math.max(Math.abs(lon1), Math.abs(lon2)) <= 180)) return null;
    const radian = Math.PI / 180;
    const haversine = Math.sin((lat2 - lat1) * radian / 2) ** 2 +
      Math.cos(lat1 * radian) * Math.cos(lat2 * radian) * Math.sin((lon2 - lon1) * radian / 2) ** 2;
    return 2 * EARTH_RADIUS_METRES * Math.asin(Math.min(1, Math.sqrt(haversine)));
  },
});
