import { WeftError } from "../support/mod.ts";
import type { ArrayClass } from "./column.ts";

/** Where a column's buffers come from. */
export interface Allocator {
  /** An array, aligned to {@link ALIGNMENT_BYTES} within its buffer. It is zeroed unless `contents` is "any". */
  array<Array>(Class: ArrayClass<Array>, length: number, contents?: "any"): Array;
  /** Lengthens an array where it lies, with zeros, if there is room behind it. */
  extend?<Array>(array: Array, length: number): Array | undefined;
}

export const ALIGNMENT_BYTES = 16;

/** Below this many bytes a plain loop copies faster than `set`, which needs a new view. */
export const SHORT_COPY_BYTES = 48;
const MAX_OFFSET = 2 ** 31 - 1;
const FIRST_CHUNK_BYTES = 4096;

/** Ordinary buffers, which the garbage collector frees. */
export const HEAP: Allocator = {
  // An explicit buffer, since Bun moves the contents of small arrays that have none.
  array: (Class, length) => new Class(new ArrayBuffer(length * Class.BYTES_PER_ELEMENT), 0, length),
};

/** Buffers that native code kept past its call, with a count of holders. They must not be reused. */
export const HELD_BUFFERS: Map<ArrayBufferLike, number> = new Map();

/** Hands out pieces of one buffer, and hands them out again after {@link reset}. */
export class Arena implements Allocator {
  #chunk: Uint8Array;
  #usedBytes = 0;
  /** Bytes from here on have never been handed out, so they are still zero. */
  #dirtyBytes: number;

  /** Starts in `buffer`, if given, and moves to ordinary buffers when that is full. */
  constructor(buffer: ArrayBufferLike = new ArrayBuffer(0), { zeroed = true } = {}) {
    this.#chunk = new Uint8Array(buffer);
    this.#dirtyBytes = zeroed ? 0 : buffer.byteLength;
  }

  array<Array>(Class: ArrayClass<Array>, length: number, contents?: "any"): Array {
    const sizeBytes = aligned(length * Class.BYTES_PER_ELEMENT);
    if (this.#usedBytes + sizeBytes > this.#chunk.length) {
      const grownBytes = Math.max(FIRST_CHUNK_BYTES, this.#chunk.length * 2, sizeBytes);
      this.#chunk = new Uint8Array(new ArrayBuffer(grownBytes));
      this.#usedBytes = this.#dirtyBytes = 0;
    }
    const start = this.#usedBytes;
    this.#usedBytes += sizeBytes;
    if (start < this.#dirtyBytes && contents !== "any") this.#chunk.fill(0, start, this.#usedBytes);
    return new Class(this.#chunk.buffer, start, length);
  }

  extend<Array>(array: Array, length: number): Array | undefined {
    const { buffer, byteOffset, byteLength, constructor } = array as ArrayBufferView;
    const Class = constructor as unknown as ArrayClass<Array>;
    const [oldEnd, end] = [
      byteOffset + byteLength,
      byteOffset + aligned(length * Class.BYTES_PER_ELEMENT),
    ];
    const isLast = buffer === this.#chunk.buffer && byteLength > 0 &&
      aligned(oldEnd) === this.#usedBytes;
    if (!isLast || end > this.#chunk.length) return undefined;
    this.#chunk.fill(0, oldEnd, Math.min(end, this.#dirtyBytes));
    this.#usedBytes = end;
    return new Class(buffer, byteOffset, length);
  }

  /** Takes back every array. Whoever still holds one will see it overwritten. */
  reset(): void {
    this.#dirtyBytes = Math.max(this.#dirtyBytes, this.#usedBytes);
    this.#usedBytes = 0;
    if (HELD_BUFFERS.has(this.#chunk.buffer)) this.#chunk = new Uint8Array(0);
  }
}

export function aligned(sizeBytes: number): number {
  return Math.ceil(sizeBytes / ALIGNMENT_BYTES) * ALIGNMENT_BYTES;
}

/** A longer array of the same class that starts with the contents of `array`. */
export function grow<Array extends { length: number; set(source: never): void }>(
  array: Array,
  length: number,
  memory: Allocator,
): Array {
  const extended = memory.extend?.(array, length);
  if (extended) return extended;
  const grown = memory.array(array.constructor as ArrayClass<Array>, length);
  grown.set(array as never);
  return grown;
}

/** Returns a count of bytes or list items if 32-bit offsets can address it. */
export function checkOffset(count: number): number {
  if (count <= MAX_OFFSET) return count;
  throw new WeftError(
    "limit",
    "One piece of a column would hold more than 2 GiB of text, bytes or list items. " +
      "Lower batchSize, or select fewer rows or columns before a cross join or a window.",
  );
}
