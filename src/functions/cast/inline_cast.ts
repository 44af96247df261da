// Casts between types that a loop holds as JS numbers. Small values take a few machine instructions.

import { SECONDS_PER_DAY, type Whole, wholeRange } from "../../columns/mod.ts";
import {
  addGuarded,
  type InlineCode,
  inlineForm,
  inlineResult,
  type InlineValue,
} from "../../expr/mod.ts";
import {
  isFloat,
  isInteger,
  isNumeric,
  scaleOf,
  TICKS_PER_SECOND,
  type Type,
} from "../../types/mod.ts";
import { ifNumbersSource, inRangeSource } from "../checked_wholes.ts";
import { scalarConversion } from "./scalar_conversions.ts";

/** Powers of ten up to this one are exact as floats. */
const LARGEST_EXACT_POWER = 22;

export function canCastInline(from: Type, to: Type): boolean {
  const isHeld = (type: Type): boolean =>
    type.kind !== "extension" && ["bool", "float", "narrow", "wide"].includes(inlineForm(type)!);
  return isHeld(from) && isHeld(to) && to.kind !== "time";
}

/** Whether no value of one type can fail to fit the other. */
export function alwaysFits(from: Type, to: Type): boolean {
  if (from.kind === "null") return true;
  if (from.kind === "string") return to.kind === "binary";
  if (to.kind === "string") {
    return isNumeric(from) || from.kind === "bool" || from.kind === "date" || "unit" in from;
  }
  if (from.kind === "bool") return isInteger(to) || isFloat(to);
  if (!isNumeric(from)) return false;
  if (to.kind === "float32") return from.kind !== "float64";
  if (to.kind === "float64" || to.kind === "bool") return true;
  if (isFloat(from) || !isNumeric(to) || scaleOf(to) < scaleOf(from)) return false;
  const factor = 10n ** BigInt(scaleOf(to) - scaleOf(from));
  const [[fromLeast, fromMost], [toLeast, toMost]] = [wholeRange(from), wholeRange(to)];
  return BigInt(fromLeast) * factor >= toLeast && BigInt(fromMost) * factor <= toMost;
}

/** How many stored units make a day or the number 1, for a type where that is all that a cast needs. */
function density(type: Type, other: Type): number | null {
  if (isNumeric(type)) return 10 ** scaleOf(type);
  if (isInteger(other)) return 1;
  const isShifted = (one: Type): boolean =>
    one.kind === "timestamp" && one.zone !== null && one.zone !== "UTC";
  const areInstants = [type, other].every((one) => one.kind === "timestamp" && one.zone !== null);
  if (isShifted(type) && !areInstants) return null;
  return "unit" in type ? SECONDS_PER_DAY * TICKS_PER_SECOND[type.unit] : 1;
}

/** Source for the result when the input is a JS number, or NaN to leave it to the exact conversion. */
function quickSource({ type: from, value }: InlineValue, to: Type): string {
  if (isFloat(from)) return isInteger(to) ? `Math.trunc(${value}) + 0` : "NaN";
  const [before, after] = [density(from, to), density(to, from)];
  if (before === null || after === null || Math.max(before, after) > Number.MAX_SAFE_INTEGER) {
    return "NaN";
  }
  if (after >= before) return after === before ? value : `${value} * ${after / before}`;
  if (to.kind === "decimal128") return "NaN";
  return `Math.${isNumeric(from) ? "trunc" : "floor"}(${value} / ${before / after}) + 0`;
}

/** `onMisfit` gets a stored value that does not fit. If it returns, the result is null. */
export function inlineCast(
  code: InlineCode,
  input: InlineValue,
  type: Type,
  raises: boolean,
  onMisfit: (stored: Whole) => void,
): InlineValue {
  const { type: from, value: given } = input;
  const convert = scalarConversion(from, type) as (value: Whole) => Whole | null;
  if (type.kind === "bool") return inlineResult(code, type, [input], `${given} !== 0`);
  if (from.kind === "bool" && scaleOf(type) === 0) {
    return inlineResult(code, type, [input], `${given} ? 1 : 0`);
  }
  if (isFloat(type)) {
    const exact = `${code.bind("toFloat", convert)}(${given})`;
    const scale = scaleOf(from);
    const quick = scale > LARGEST_EXACT_POWER ? exact : scale > 0 ? `${given} / 1e${scale}` : given;
    const number = inlineForm(from) === "wide"
      ? `typeof ${given} === "number" ? ${quick} : ${exact}`
      : given;
    if (type.kind === "float64") return inlineResult(code, type, [input], number);
    const narrowed = inlineResult(code, type, [input], `Math.fround(${number})`);
    if (from.kind !== "float64") return narrowed;
    const overflows = `Math.abs(${narrowed.value}) === Infinity && Math.abs(${given}) !== Infinity`;
    const fails = code.define("overflows", `${input.valid} && ${overflows}`);
    if (!raises) return { ...narrowed, valid: code.define("valid", `${input.valid} && !${fails}`) };
    code.add(`if (${fails}) ${code.bind("onMisfit", onMisfit)}(${given});`);
    return narrowed;
  }
  if (alwaysFits(from, type) && scaleOf(from) === scaleOf(type)) return { ...input, type };

  const [least, most] = wholeRange(type);
  const exact = code.bind("castExactly", (stored: Whole): Whole | null => {
    const whole = convert(stored);
    if (whole !== null && whole >= least && whole <= most) return whole;
    onMisfit(stored);
    return null;
  });
  const value = code.name("cast");
  const valid = raises ? input.valid : code.name("valid");
  const quick = from.kind === "bool" ? "NaN" : ifNumbersSource([input], quickSource(input, type));
  code.add(`let ${value} = 0;`);
  if (!raises) code.add(`let ${valid} = ${input.valid};`);
  addGuarded(code, input.valid, () => {
    code.add(`${value} = ${quick};`, `if (!(${inRangeSource(value, type)})) {`);
    const whole = code.define("whole", `${exact}(${given})`);
    if (!raises) code.add(`${valid} = ${whole} !== null;`);
    code.add(`${value} = ${whole} ?? 0;`, "}");
  });
  return { type, value, valid };
}
