// Walking UTF-8 by code point. Every position is an index into the bytes.

export function isContinuation(byte: number): boolean {
  return (byte & 0xc0) === 0x80;
}

export function sizeOfCodePoint(lead: number): number {
  return Math.max(1, Math.clz32(~lead << 24));
}

export function codePointAt(bytes: Uint8Array, at: number): number {
  const lead = bytes[at];
  if (lead < 0x80) return lead;
  const size = sizeOfCodePoint(lead);
  let point = lead & (0x7f >> size);
  for (let i = 1; i < size; i++) point = (point << 6) | (bytes[at + i] & 0x3f);
  return point;
}

/** Whether `bytes` holds the range of `part` at `at`. The caller has checked that there is room. */
export function holdsAt(
  bytes: Uint8Array,
  at: number,
  part: Uint8Array,
  from: number,
  to: number,
): boolean {
  for (let i = from; i < to; i++) if (bytes[at++] !== part[i]) return false;
  return true;
}
