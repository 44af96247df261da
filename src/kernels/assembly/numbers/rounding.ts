import * as Rounding from "../../constants/roundings.ts";

// @inline
function toWhole(values: v128, rounding: i32): v128 {
  if (rounding == Rounding.DOWN) return f64x2.floor(values);
  if (rounding == Rounding.UP) return f64x2.ceil(values);
  if (rounding == Rounding.TOWARDS_ZERO) return f64x2.trunc(values);
  if (rounding == Rounding.HALF_EVEN) return f64x2.nearest(values);
  // Adding a whole half would carry the float just below it up to 1.
  const nearlyHalf = v128.or(f64x2.splat(0.49999999999999994), v128.and(values, f64x2.splat(-0.0)));
  return f64x2.trunc(f64x2.add(values, nearlyHalf));
}

/** Rounds Float64s to multiples of `power`, or if `isFraction` of its inverse. */
// @kernel
export function roundFloats(
  source: usize,
  count: i32,
  rounding: i32,
  power: f64,
  isFraction: bool,
  target: usize,
): void {
  const powers = f64x2.splat(power);
  for (const end = target + <usize> count * 8; target < end; target += 16, source += 16) {
    const values = v128.load(source);
    if (power == 1) v128.store(target, toWhole(values, rounding));
    else if (isFraction) {
      const scaled = f64x2.mul(values, powers);
      // A float this large has no digits in that place.
      const hasDigits = f64x2.lt(f64x2.abs(scaled), f64x2.splat(9007199254740992));
      const rounded = f64x2.div(toWhole(scaled, rounding), powers);
      v128.store(target, v128.bitselect(rounded, values, hasDigits));
    } else v128.store(target, f64x2.mul(toWhole(f64x2.div(values, powers), rounding), powers));
  }
}
