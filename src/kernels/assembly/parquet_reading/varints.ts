/** The address after a varint, or 0 if it passes `end` or has too many bytes. */
// @inline
export function varintEnd(from: usize, end: usize): usize {
  for (const last = min(end, from + 10); from < last;) if (load<u8>(from++) < 128) return from;
  return 0;
}

/** The varint that `varintEnd` has found. */
// @inline
export function varintAt(from: usize, end: usize): u64 {
  let value: u64 = 0;
  while (end > from) value = value << 7 | <u64> (load<u8>(--end) & 127);
  return value;
}
