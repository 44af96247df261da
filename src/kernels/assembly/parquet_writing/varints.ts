/** Gives the address after it. */
export function putVarint(to: usize, value: u32): usize {
  for (; value > 127; value >>= 7) store<u8>(to++, <u8> (value | 128));
  store<u8>(to, <u8> value);
  return to + 1;
}
