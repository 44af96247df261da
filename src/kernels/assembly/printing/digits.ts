// Numbers as decimal digits, eight at a time. Each function gives the address after what it wrote,
// or 0 for a value that it leaves to the general printer. It may write 8 bytes further.

const ZEROS: u64 = 0x3030303030303030;
const MINUS = 45;
const POINT = 46;

/** The eight digits of a number below 10^8, one in each byte. */
// @inline
export function eightDigits(value: u64): u64 {
  let parts = value * 109951163 >> 40;
  parts |= (value - parts * 10000) << 32;
  let tens = parts * 10486 >> 20 & 0x7f0000007f;
  parts = tens | (parts - tens * 100) << 16;
  tens = parts * 103 >> 10 & 0x000f000f000f000f;
  return tens | (parts - tens * 10) << 8;
}

/** A number below 10^8, without leading zeros. */
// @inline
function putWhole(to: usize, value: u64): usize {
  const digits = eightDigits(value);
  const zeros = ctz(digits | <u64> 1 << 56) >> 3;
  store<u64>(to, (digits | ZEROS) >> 8 * zeros);
  return to + 8 - <usize> zeros;
}

// @inline
export function putInteger(to: usize, value: i64): usize {
  const sign = value >> 63;
  const size = <u64> ((value ^ sign) - sign);
  if (size >> 53) return 0;
  store<u8>(to, MINUS);
  to -= <usize> sign;
  if (size < 100000000) return putWhole(to, size);
  const high = size / 100000000;
  to = putWhole(to, high);
  store<u64>(to, eightDigits(size - high * 100000000) | ZEROS);
  return to + 8;
}

/** A double that six places give exactly. Two decimals of 15 digits are never the same double. */
// @inline
export function putFloat(to: usize, value: f64): usize {
  const size = abs(value);
  const millionths = <i64> (size * 1e6 + 0.5);
  if (millionths >= 100000000000000 || <f64> millionths / 1e6 != size) return 0;
  store<u8>(to, MINUS);
  const whole = <i64> size;
  to = putWhole(to + <usize> (reinterpret<u64>(value) >> 63), whole);
  store<u8>(to, POINT);
  const places = eightDigits((millionths - whole * 1000000) * 100);
  store<u64>(to, places | ZEROS, 1);
  return to + 9 - <usize> (clz(places | 1) >> 3);
}
