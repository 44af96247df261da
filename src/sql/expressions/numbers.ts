// A number with a point is a Float64 that adopts a decimal neighbour's type. Its digits are kept
// too, so that arithmetic among such numbers is exact: 0.06 + 0.01 is 0.07, as SQL promises.

import { formatDecimal } from "../../columns/mod.ts";
import { type Expr, literal } from "../../expr/mod.ts";
import { FLOAT64, MAX_DECIMAL_DIGITS, UINT64 } from "../../types/mod.ts";
import { sqlError } from "../errors.ts";

interface Digits {
  readonly unscaled: bigint;
  readonly scale: number;
}

const digitsOf = new WeakMap<Expr, Digits>();

export function numberLiteral(spelt: string): Expr {
  const text = spelt.replaceAll("_", "");
  const [whole, fraction] = text.split(".");
  if (!/e/i.test(text) && (whole + (fraction ?? "")).length <= MAX_DECIMAL_DIGITS) {
    const digits = fraction === "" ? "0" : fraction ?? "";
    return fromDigits({ unscaled: BigInt(whole + digits), scale: digits.length })!;
  }
  if (Number.isFinite(Number(text))) return { ...literal(Number(text), FLOAT64), adaptable: true };
  throw sqlError(undefined, `${spelt} is too large for any type of number.`);
}

/** The exact result, if the operands are numbers from the text and it fits a decimal. */
export function foldNumbers(operation: string, operands: readonly Expr[]): Expr | undefined {
  const [a, b] = operands.map((operand) => digitsOf.get(operand));
  if (a && operation === "neg") return fromDigits({ ...a, unscaled: -a.unscaled });
  if (!a || !b) return undefined;
  if (operation === "mul") {
    return fromDigits({ unscaled: a.unscaled * b.unscaled, scale: a.scale + b.scale });
  }
  if (operation !== "add" && operation !== "sub") return undefined;
  const scale = Math.max(a.scale, b.scale);
  const [x, y] = [a, b].map((one) => one.unscaled * 10n ** BigInt(scale - one.scale));
  return fromDigits({ unscaled: operation === "add" ? x + y : x - y, scale });
}

/** A number from the text as its exact decimal digits. */
export function exactText(expr: Expr): string | undefined {
  const digits = digitsOf.get(expr);
  return digits && formatDecimal(digits.unscaled, digits.scale);
}

function fromDigits(digits: Digits): Expr | undefined {
  const { unscaled, scale } = digits;
  const precision = Math.max(scale, String(unscaled).replace("-", "").length);
  if (precision > MAX_DECIMAL_DIGITS) return undefined;
  const text = formatDecimal(unscaled, scale);
  const expr = scale === 0 && BigInt.asIntN(64, unscaled) === unscaled
    ? { ...literal(unscaled, { kind: "int64" }), adaptable: true }
    : scale === 0 && BigInt.asUintN(64, unscaled) === unscaled
    ? literal(unscaled, UINT64)
    : scale > 0 && holdsAllDigits(Number(text), unscaled)
    ? { ...literal(Number(text), FLOAT64), adaptable: true }
    : literal(text, { kind: "decimal128", precision, scale });
  digitsOf.set(expr, digits);
  return expr;
}

function holdsAllDigits(float: number, unscaled: bigint): boolean {
  const significant = (digits: string): string => digits.replace(/\D/g, "").replace(/0+$/, "");
  return significant(float.toExponential().split("e")[0]) === significant(String(unscaled));
}
