// Walking UTF-8 by code point. Every position is an index into the bytes.

export function isContinuation(byte: number): boolean {
  return (byte & 0xc0) === 0x80;
}

export function countCodePoints(bytes: Uint8Array, start: number, end: number): number {
  let count = end - start;
  for (let at = start; at < end; at++) if (isContinuation(bytes[at])) count--;
  return count;
}

/** The position `count` code points after `start`, or `end` if there are fewer. */
export function skipForward(bytes: Uint8Array, start: number, end: number, count: number): number {
  if (count >= end - start) return end;
  let at = start;
  for (let left = count; left > 0 && at < end; left--) {
    at++;
    while (at < end && isContinuation(bytes[at])) at++;
  }
  return at;
}

/** The position `count` code points before `end`, or `start` if there are fewer. */
export function skipBack(bytes: Uint8Array, start: number, end: number, count: number): number {
  if (count >= end - start) return start;
  let at = end;
  for (let left = count; left > 0 && at > start; left--) {
    at--;
    while (at > start && isContinuation(bytes[at])) at--;
  }
  return at;
}

/** The position of the code point at `index`, which counts from the end if it is negative. */
export function positionOf(bytes: Uint8Array, start: number, end: number, index: number): number {
  return index < 0 ? skipBack(bytes, start, end, -index) : skipForward(bytes, start, end, index);
}

export function codePointAt(bytes: Uint8Array, at: number): number {
  const lead = bytes[at];
  if (lead < 0x80) return lead;
  const size = Math.clz32(~lead << 24);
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

/** Where the range of `part` first occurs, or -1. */
export function indexOfBytes(
  bytes: Uint8Array,
  start: number,
  end: number,
  part: Uint8Array,
  from: number,
  to: number,
): number {
  if (from === to) return start;
  const first = part[from];
  for (let at = start, last = end - (to - from); at <= last; at++) {
    if (bytes[at] === first && holdsAt(bytes, at, part, from, to)) return at;
  }
  return -1;
}

/** Bytes that are searched for often enough to repay a table of skips (Horspool's method). */
export class Needle {
  readonly bytes: Uint8Array;
  readonly #skips = new Uint8Array(256);

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
    this.#skips.fill(Math.min(bytes.length, 255));
    for (let i = 0; i < bytes.length - 1; i++) {
      this.#skips[bytes[i]] = Math.min(bytes.length - 1 - i, 255);
    }
  }

  /** Where it first occurs in the range, or -1. */
  indexIn(text: Uint8Array, start: number, end: number): number {
    const { bytes } = this;
    const last = bytes.length - 1;
    if (last < 2) return indexOfBytes(text, start, end, bytes, 0, last + 1);
    const skips = this.#skips;
    const final = bytes[last];
    for (let at = start + last; at < end;) {
      const byte = text[at];
      if (byte === final && holdsAt(text, at - last, bytes, 0, last)) return at - last;
      at += skips[byte];
    }
    return -1;
  }
}
