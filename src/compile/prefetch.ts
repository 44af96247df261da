// JS has no prefetch instruction. But a loop that does nothing else has many cache misses in flight
// at once, where a long loop body waits for one after another.

/** How many rows' memory is fetched at a time. It must stay in the nearest caches. */
export const PREFETCH_ROWS = 256;

/** What was read goes here, so that the JIT cannot drop the reading. */
const sink = new Float64Array(1);

/** Reads the first word of each of some rows' records. A negative number is skipped. */
export function touchWords(
  words: Int32Array,
  stride: number,
  ids: Int32Array,
  count: number,
): void {
  let total = 0;
  for (let i = 0; i < count; i++) total ^= words[Math.imul(ids[i] & ~(ids[i] >> 31), stride)];
  sink[0] = total;
}

/** Reads both ends of the records of the next rows from `start`. */
export function touchCells(
  cells: Float64Array,
  stride: number,
  ids: Int32Array,
  start: number,
): void {
  let total = 0;
  for (let i = start, end = Math.min(ids.length, start + PREFETCH_ROWS); i < end; i++) {
    const at = Math.imul(ids[i], stride);
    total += cells[at] + cells[at + stride - 1];
  }
  sink[0] = total;
}
