// Gathers from memory that kernels cannot see, such as a collected frame's. Copying all of it into
// a heap would cost more than picking the rows where they lie.

import { allocateBits } from "./bits.ts";
import { type Values, viewAs } from "./column.ts";
import { type Allocator, checkOffset } from "./memory.ts";
import { CACHED_BYTES, PREFETCH_ROWS, touchBytes, touchWords } from "./prefetch.ts";

/** Above this many bytes `set`, which needs a new view, copies faster than a loop over words. */
const LONG_COPY_BYTES = 192;

// Each loop below sees one class of array, whatever the column's type, so it stays monomorphic.
// `row & ~(row >> 31)` reads row 0 in place of -1 without a branch.

export function takeNumbers(
  source: Values,
  target: Values,
  rows: Int32Array,
  widthBytes: number,
): void {
  if (source instanceof Float64Array) takeFloats(source, target as Float64Array, rows);
  else if (widthBytes < 4) {
    takeFixedBytes(viewAs(Uint8Array, source), viewAs(Uint8Array, target), rows, widthBytes);
  } else {
    const take = widthBytes === 4 ? takeOneWord : widthBytes === 8 ? takeTwoWords : takeFourWords;
    take(viewAs(Int32Array, source), viewAs(Int32Array, target), rows);
  }
}

function takeFloats(source: Float64Array, target: Float64Array, rows: Int32Array): void {
  for (let i = 0, count = rows.length | 0; i < count; i++) {
    const row = rows[i];
    target[i] = source[row & ~(row >> 31)];
  }
}

function takeOneWord(source: Int32Array, target: Int32Array, rows: Int32Array): void {
  for (let i = 0, count = rows.length | 0; i < count; i++) {
    const row = rows[i];
    target[i] = source[row & ~(row >> 31)];
  }
}

function takeTwoWords(source: Int32Array, target: Int32Array, rows: Int32Array): void {
  for (let i = 0, count = rows.length | 0; i < count; i++) {
    const row = rows[i],
      from = (row & ~(row >> 31)) << 1,
      low = source[from],
      high = source[from | 1];
    target[i << 1] = low;
    target[(i << 1) | 1] = high;
  }
}

function takeFourWords(source: Int32Array, target: Int32Array, rows: Int32Array): void {
  for (let i = 0; i < rows.length; i++) {
    const from = 4 * (rows[i] & ~(rows[i] >> 31));
    for (let j = 0; j < 4; j++) target[4 * i + j] = source[from + j];
  }
}

export function takeFixedBytes(
  source: Uint8Array,
  target: Uint8Array,
  rows: Int32Array,
  size: number,
): void {
  if (size > LONG_COPY_BYTES) {
    rows.forEach((row, i) => {
      const from = size * Math.max(row, 0);
      target.set(source.subarray(from, from + size), i * size);
    });
  } else if (size % 4 === 0 && source.byteOffset % 4 === 0) {
    const words = new Int32Array(source.buffer, source.byteOffset, source.length >>> 2);
    takeWords(words, viewAs(Int32Array, target), rows, size >> 2);
  } else takeFewBytes(source, target, rows, size);
}

function takeWords(source: Int32Array, target: Int32Array, rows: Int32Array, width: number): void {
  for (let i = 0, at = 0; i < rows.length; i++) {
    if (i % PREFETCH_ROWS === 0) touchWords(source, width, rows, i);
    const from = width * (rows[i] & ~(rows[i] >> 31));
    for (let j = 0; j < width; j++) target[at++] = source[from + j];
  }
}

function takeFewBytes(
  source: Uint8Array,
  target: Uint8Array,
  rows: Int32Array,
  size: number,
): void {
  for (let i = 0, at = 0; i < rows.length; i++) {
    const from = size * (rows[i] & ~(rows[i] >> 31));
    for (let j = 0; j < size; j++) target[at++] = source[from + j];
  }
}

export function takeBits(bits: Uint8Array | null, rows: Int32Array, memory: Allocator): Uint8Array {
  const result = allocateBits(rows.length, memory);
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    if (row >= 0) {
      result[i >> 3] |= (bits === null ? 1 : (bits[row >> 3] >> (row & 7)) & 1) << (i & 7);
    }
  }
  return result;
}

/** Gives the new offsets, and notes in `starts` where each value was. */
export function takeOffsets(
  offsets: Int32Array,
  rows: Int32Array,
  memory: Allocator,
  starts: Int32Array,
): Int32Array {
  const result = memory.array(Int32Array, rows.length + 1, "any");
  let total = result[0] = 0;
  for (let i = 0; i < rows.length; i++) {
    const isPresent = ~(rows[i] >> 31), row = rows[i] & isPresent, start = offsets[row];
    starts[i] = start;
    result[i + 1] = total += (offsets[row + 1] - start) & isPresent;
  }
  checkOffset(total);
  return result;
}

export function takeBytes(
  source: Uint8Array,
  starts: Int32Array,
  ends: Int32Array,
  memory: Allocator,
): Uint8Array {
  const sizeBytes = ends[starts.length];
  // Whole words are copied, so the last value may write a little past its end.
  const target = memory.array(Uint8Array, sizeBytes + 12, "any");
  const reader = new DataView(source.buffer, source.byteOffset, source.length);
  const writer = new DataView(target.buffer, target.byteOffset, target.length);
  const lastSafe = source.length - 12, isLarge = source.length > CACHED_BYTES;
  for (let i = 0; i < starts.length; i++) {
    if (isLarge && i % PREFETCH_ROWS === 0) touchBytes(source, starts, i);
    const at = ends[i], count = ends[i + 1] - at, from = starts[i];
    if (count > LONG_COPY_BYTES) target.set(source.subarray(from, from + count), at);
    else if (from + count > lastSafe) {
      for (let j = 0; j < count; j++) target[at + j] = source[from + j];
    } else {
      for (let j = 0; j < count; j += 12) {
        writer.setInt32(at + j, reader.getInt32(from + j, true), true);
        writer.setInt32(at + j + 4, reader.getInt32(from + j + 4, true), true);
        writer.setInt32(at + j + 8, reader.getInt32(from + j + 8, true), true);
      }
    }
  }
  return target.subarray(0, sizeBytes);
}
