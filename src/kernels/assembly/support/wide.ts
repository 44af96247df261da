// What WebAssembly lacks for 128-bit integers.

/** The upper 64 bits of the product of two signed integers, from those of their 32-bit halves. */
// @inline
export function highProduct(x: i64, y: i64): i64 {
  const xLow = x & 0xffffffff,
    xHigh = x >> 32,
    yLow = y & 0xffffffff,
    yHigh = y >> 32;
  const middle = xHigh * yLow + ((xLow * yLow) >>> 32);
  return xHigh * yHigh + (middle >> 32) +
    ((xLow * yHigh + (middle & 0xffffffff)) >> 32);
}
