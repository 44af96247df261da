// Copies the listed rows of one buffer. A row of -1 stands for a null.

import { HeapArena, heapOf, localHeap, withScratch } from "../kernels/mod.ts";
import type { ArrayClass, Column, Values } from "./column.ts";
import {
  takeBits,
  takeBytes,
  takeFixedBytes,
  takeNumbers,
  takeOffsets,
} from "./gather_in_place.ts";
import { type Allocator, checkOffset } from "./memory.ts";
import { residentColumn } from "./resident.ts";

/** A bitmap or a text up to this size is copied into the heap, if many of its rows are wanted. */
const MAX_COPIED_BYTES = 8 << 20;
const SHORT_TEXT_BYTES = 32;

/** Each row is `perRow` elements of `source`. */
export function gatherFixed<Array extends Values>(
  source: Array,
  perRow: number,
  rows: Int32Array,
  memory: Allocator,
): Array {
  const Class = source.constructor as ArrayClass<Array>;
  const widthBytes = perRow * Class.BYTES_PER_ELEMENT;
  const target = memory.array(Class, rows.length * perRow, "any");
  if (heapOf(source) === localHeap()) {
    fill(target, memory, (address, scratch) => {
      const listed = scratch.address(rows);
      scratch.kernels.gatherFixed(source.byteOffset, widthBytes, listed, rows.length, address);
    });
  } else if (source instanceof Uint8Array) {
    takeFixedBytes(source, target as Uint8Array, rows, perRow);
  } else takeNumbers(source, target, rows, widthBytes);
  return target;
}

/** A null bitmap has every bit set. */
export function gatherBits(
  bits: Uint8Array | null,
  rows: Int32Array,
  memory: Allocator,
): Uint8Array {
  if (bits && !paysToCopy(bits, bits.length / 16, rows)) return takeBits(bits, rows, memory);
  const target = memory.array(Uint8Array, Math.ceil(rows.length / 8), "any");
  fill(target, memory, (address, scratch) => {
    scratch.kernels.gatherBits(scratch.address(bits), scratch.address(rows), rows.length, address);
  });
  return target;
}

export function gatherText(
  column: Column,
  rows: Int32Array,
  memory: Allocator,
): Pick<Column, "offsets" | "values"> {
  const { length } = column;
  const used = column.values.subarray(column.offsets[0], column.offsets[length]);
  if (!paysToCopy(used, length / 3, rows)) {
    const starts = memory.array(Int32Array, rows.length, "any");
    const offsets = takeOffsets(column.offsets, rows, memory, starts);
    return { offsets, values: takeBytes(column.values as Uint8Array, starts, offsets, memory) };
  }
  const short = memory instanceof HeapArena && memory.heap === localHeap() &&
    gatherShortTexts(column, rows, memory);
  return short || withScratch((scratch) => {
    const { kernels } = scratch;
    const source = residentColumn(column, scratch);
    const [listed, starts] = [scratch.address(rows), scratch.allocate(rows.length * 4)];
    const offsets = memory.array(Int32Array, rows.length + 1, "any");
    let sizeBytes = 0;
    fill(offsets, memory, (address) => {
      const from = source.offsets.byteOffset;
      sizeBytes = checkOffset(kernels.gatherOffsets(from, listed, rows.length, starts, address));
    });
    const values = memory.array(Uint8Array, sizeBytes, "any");
    const ends = scratch.address(offsets);
    fill(values, memory, (address) => {
      kernels.gatherBytes(source.values.byteOffset, starts, ends, rows.length, address);
    });
    return { offsets, values };
  });
}

/** For a few short values that are each wanted many times, as a dictionary's are. Else null. */
function gatherShortTexts(
  column: Column,
  rows: Int32Array,
  memory: HeapArena,
): Pick<Column, "offsets" | "values"> | null {
  const { length } = rows;
  if (length === 0 || column.length * 4 > length || length * SHORT_TEXT_BYTES > MAX_COPIED_BYTES) {
    return null;
  }
  const source = residentColumn(column, memory);
  const longest = memory.kernels.longestText(source.offsets.byteOffset, source.length);
  if (longest > SHORT_TEXT_BYTES) return null;
  const [offsets, bytes] = [
    memory.output(Int32Array, length + 1),
    memory.allocate(length * longest),
  ];
  memory.kernels.gatherShortTexts(
    source.values.byteOffset,
    source.offsets.byteOffset,
    memory.address(rows),
    length,
    longest,
    bytes,
    offsets.byteOffset,
  );
  return { offsets, values: memory.heap.view(Uint8Array, bytes, offsets[length]) };
}

function paysToCopy(source: Values, leastRows: number, rows: Int32Array): boolean {
  return heapOf(source) === localHeap() ||
    (rows.length >= leastRows && source.byteLength <= MAX_COPIED_BYTES);
}

/** Has a kernel write `target`: in place if it is a heap arena's, which has slack, else by a copy. */
function fill(
  target: Values,
  memory: Allocator,
  write: (address: number, scratch: HeapArena) => void,
): void {
  withScratch((scratch) => {
    if (memory instanceof HeapArena && heapOf(target) === scratch.heap) {
      return write(target.byteOffset, scratch);
    }
    const written = scratch.output(target.constructor as ArrayClass<Values>, target.length);
    write(written.byteOffset, scratch);
    target.set(written);
  });
}
