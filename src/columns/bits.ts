import type { Column } from "./column.ts";
import type { Allocator } from "./memory.ts";

export function getBit(bits: ArrayLike<number>, index: number): boolean {
  return (bits[index >> 3] & (1 << (index & 7))) !== 0;
}

export function setBit(bits: Uint8Array, index: number): void {
  bits[index >> 3] |= 1 << (index & 7);
}

/** A bitmap with every bit clear. */
export function allocateBits(length: number, memory: Allocator): Uint8Array {
  return memory.array(Uint8Array, Math.ceil(length / 8));
}

/** Copies `length` bits into a range of `target` that is still clear. A null source is all set. */
export function copyBits(
  source: Uint8Array | null,
  from: number,
  target: Uint8Array,
  to: number,
  length: number,
): void {
  const end = to + length;
  for (; to < end && (to & 7) !== 0; to++, from++) {
    if (source === null || getBit(source, from)) setBit(target, to);
  }
  const wholeBytes = (end - to) >> 3;
  const [first, shift, start] = [from >> 3, from & 7, to >> 3];
  if (source === null) target.fill(255, start, start + wholeBytes);
  else if (shift === 0) target.set(source.subarray(first, first + wholeBytes), start);
  else {
    for (let i = 0; i < wholeBytes; i++) {
      target[start + i] = (source[first + i] >> shift) | (source[first + i + 1] << (8 - shift));
    }
  }
  for (to += wholeBytes * 8, from += wholeBytes * 8; to < end; to++, from++) {
    if (source === null || getBit(source, from)) setBit(target, to);
  }
}

/** The bits from `start` on. It is a view when `start` falls on a byte, and else a copy. */
export function sliceBits(
  bits: Uint8Array,
  start: number,
  length: number,
  memory: Allocator,
): Uint8Array {
  if ((start & 7) === 0) return bits.subarray(start >> 3, Math.ceil((start + length) / 8));
  const sliced = allocateBits(length, memory);
  copyBits(bits, start, sliced, 0, length);
  return sliced;
}

/** How many of the first `length` bits are clear. */
export function countClearBits(bits: Uint8Array, length: number): number {
  let clear = 0;
  for (let i = 0; i < length >> 3; i++) {
    for (let byte = bits[i] ^ 255; byte !== 0; byte &= byte - 1) clear++;
  }
  for (let i = length & ~7; i < length; i++) if (!getBit(bits, i)) clear++;
  return clear;
}

/** The rows that are valid in both bitmaps. */
export function intersectValidity(
  a: Uint8Array | null,
  b: Uint8Array | null,
  length: number,
  memory: Allocator,
): Uint8Array | null {
  if (a === null || b === null) return a ?? b;
  const both = allocateBits(length, memory);
  for (let i = 0; i < both.length; i++) both[i] = a[i] & b[i];
  return both;
}

/** The rows that are valid in every column, or null for all. */
export function sharedValidity(columns: readonly Column[], memory: Allocator): Uint8Array | null {
  return columns.reduce<Uint8Array | null>(
    (shared, { validity, length }) => intersectValidity(shared, validity, length, memory),
    null,
  );
}
