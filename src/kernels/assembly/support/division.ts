/** The divisor must be positive. */
// @inline
export function floorDivide(value: i64, divisor: i64): i64 {
  const sign = value >> 63;
  return <i64> (<u64> (value ^ sign) / <u64> divisor) ^ sign;
}
