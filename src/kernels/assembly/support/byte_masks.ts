/** A bit for each of 16 bytes, set where it equals `byte`. */
// @inline
export function equalBytes(bytes: v128, byte: i32): i32 {
  return i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(<i8> byte)));
}
