import { COPIES_SHARED_BYTES_SLOWLY } from "../host/runtime.ts";
import { heapOf, withScratch } from "../kernels/mod.ts";
import { type Values, viewAs } from "./column.ts";

/** Below this, the slow way costs less than setting up the quick one. */
const LEAST_DETOUR_BYTES = 4 << 10;
/** A piece of this size stays in the cache on its way through the heap. */
const PIECE_BYTES = 64 << 10;

/**
 * Like `target.set(source, position)`, for arrays of one class that do not overlap. V8 copies shared
 * memory a byte at a time unless both sides are aligned alike, so there a kernel shifts the bytes.
 */
export function copyArray(source: Values, target: Values, position: number): void {
  const targetOffset = target.byteOffset + position * target.BYTES_PER_ELEMENT;
  const isSlow = COPIES_SHARED_BYTES_SLOWLY && source.byteLength >= LEAST_DETOUR_BYTES &&
    (targetOffset - source.byteOffset) % 8 !== 0 &&
    !(source.buffer instanceof ArrayBuffer && target.buffer instanceof ArrayBuffer);
  if (!isSlow) return target.set(source, position);
  const [from, to] = [viewAs(Uint8Array, source), viewAs(Uint8Array, target.subarray(position))];
  for (let at = 0; at < from.length; at += PIECE_BYTES) {
    withScratch((scratch) => {
      const piece = from.subarray(at, at + PIECE_BYTES);
      const isDirect = heapOf(to) === scratch.heap;
      const shifted = isDirect
        ? targetOffset + at
        : scratch.allocate(piece.length + 8) + targetOffset % 8;
      scratch.kernels.copyBytes(shifted, scratch.address(piece), piece.length);
      if (!isDirect) to.set(scratch.heap.view(Uint8Array, shifted, piece.length), at);
    });
  }
}
