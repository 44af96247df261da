// What WebAssembly lacks for 128-bit integers.

/** The upper 64 bits of the product of two signed integers, from those of their 32-bit halves. */
// @inline
export function highProduct(x: i64, y: i64): i64 {
  const xLow = x & 0xffffffff, xHigh = x >> 32, yLow = y & 0xffffffff, yHigh = y >> 32;
  const middle = xHigh * yLow + ((xLow * yLow) >>> 32);
  return xHigh * yHigh + (middle >> 32) + ((xLow * yHigh + (middle & 0xffffffff)) >> 32);
}

/** Within a unit or two of the last place, and correctly rounded if it fits 64 bits. */
// @inline
export function nearestFloat(low: i64, high: i64): f64 {
  return (<f64> high - <f64> (low >> 63)) * 18446744073709551616.0 + <f64> low;
}

/** Whether every number with this high word has at most 38 digits. */
// @inline
export function isDecimalHigh(high: i64): bool {
  const most: i64 = 0x4b3b4ca85a86c47a;
  return <u64> (high + most) < <u64> most * 2;
}

/** The low (0) or high (1) halves of two 128-bit integers. */
// @inline
export function halves(source: usize, half: usize): v128 {
  return v128.load_lane<i64>(source + half * 8, v128.load(source + half * 8), 1, 16);
}
