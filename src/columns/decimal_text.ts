import { toWhole, type Whole } from "./whole_numbers.ts";

const DECIMAL = /^([+-]?)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d{1,3}))?$/;

/** An integer of this many digits is exact as a JS number. */
const SAFE_DIGITS = 15;
const SAFE_POWERS = Array.from({ length: SAFE_DIGITS }, (_, exponent) => Number(`1e${exponent}`));

/** The text of a decimal that is stored as `unscaled`. */
export function formatDecimal(unscaled: Whole, scale: number): string {
  const digits = String(unscaled < 0 ? -unscaled : unscaled).padStart(scale + 1, "0");
  const point = digits.length - scale;
  return `${unscaled < 0 ? "-" : ""}${digits.slice(0, point)}${scale ? "." : ""}${
    digits.slice(point)
  }`;
}

/**
 * The stored form of a decimal's text, or null if the text is no number. Digits past `scale` are
 * rounded half away from zero, or with `"exact"` give null unless they are zeros.
 */
export function parseDecimal(text: string, scale: number, excess: "round" | "exact"): Whole | null {
  const [, sign, whole = "", fraction = "", exponent = "0"] = DECIMAL.exec(text) ?? [];
  if (whole === "" && fraction === "") return null;
  const shift = scale - fraction.length + Number(exponent);
  if (shift >= 0 && whole.length + fraction.length + shift <= SAFE_DIGITS) {
    return (sign === "-" ? -1 : 1) * Number(whole + fraction) * SAFE_POWERS[shift] + 0;
  }
  const digits = BigInt(whole + fraction);
  const power = 10n ** BigInt(Math.abs(shift));
  if (shift < 0 && excess === "exact" && digits % power !== 0n) return null;
  const unscaled = shift >= 0 ? digits * power : (digits + power / 2n) / power;
  return toWhole(sign === "-" ? -unscaled : unscaled);
}
