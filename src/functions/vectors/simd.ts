// The sums of Float32 vectors with one constant vector, by kernels. They take a window of vectors
// at a time, so that its copy in the heap is still in a fast cache when it is read.

import { withScratch } from "../../kernels/mod.ts";
import type { Sums } from "./sums.ts";

/** A shorter vector does not repay the copy. */
const FEWEST_NUMBERS = 16;
const WINDOW_NUMBERS = 32_768;

/** Sums for `vectors` as the first argument and `constant` as the second, or null if none pays. */
export function simdSums(vectors: Float32Array, constant: Float64Array): Sums | null {
  const size = constant.length;
  if (size < FEWEST_NUMBERS) return null;
  const windowCount = Math.ceil(WINDOW_NUMBERS / size);
  const totals = new Float64Array(2 * windowCount);
  let [windowStart, windowEnd, lastKernel] = [0, 0, ""];

  /** Where the totals of the vector that starts at `at` are. */
  const totalsOf = (kernel: "sumVectorProducts" | "sumVectorDifferences", at: number): number => {
    const isKnown = kernel === lastKernel && at >= windowStart && at < windowEnd &&
      (at - windowStart) % size === 0;
    if (isKnown) return 2 * (at - windowStart) / size;
    const count = Math.min(windowCount, Math.floor((vectors.length - at) / size));
    [windowStart, windowEnd, lastKernel] = [at, at + count * size, kernel];
    withScratch((arena) => {
      const window = arena.address(vectors.subarray(windowStart, windowEnd));
      const sums = arena.output(Float64Array, 2 * count);
      arena.kernels[kernel](window, count, arena.address(constant), size, sums.byteOffset);
      totals.set(sums);
    });
    return 0;
  };
  return {
    dot: (_, at) => totals[totalsOf("sumVectorProducts", at)],
    projection(_, at) {
      const place = totalsOf("sumVectorProducts", at);
      return totals[place] / Math.sqrt(totals[place + 1]);
    },
    squaredDistance: (_, at) => totals[totalsOf("sumVectorDifferences", at) + 1],
  };
}
