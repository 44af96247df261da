// JS has no prefetch instruction. But a loop that does nothing else has many cache misses in flight
// at once, where a long loop body waits for one after another.

/** How many rows' memory is fetched at a time. It must stay in the nearest caches. */
export const PREFETCH_ROWS = 256;

/** Data up to this size is taken to be in the nearest caches already. */
export const CACHED_BYTES = 1 << 19;

/** What was read goes here, so that the JIT cannot drop the reading. */
const sink = new Float64Array(1);

/** Reads both ends of the records of the next rows from `start`. Row 0 stands in for -1. */
export function touchWords(
  words: Int32Array,
  stride: number,
  rows: Int32Array,
  start: number,
): void {
  let total = 0;
  for (let i = start, end = Math.min(rows.length, start + PREFETCH_ROWS); i < end; i++) {
    const at = Math.imul(rows[i] & ~(rows[i] >> 31), stride);
    total ^= words[at] ^ words[at + stride - 1];
  }
  sink[0] = total;
}

/** The same for records of floats. */
export function touchCells(
  cells: Float64Array,
  stride: number,
  rows: Int32Array,
  start: number,
): void {
  let total = 0;
  for (let i = start, end = Math.min(rows.length, start + PREFETCH_ROWS); i < end; i++) {
    const at = Math.imul(rows[i], stride);
    total += cells[at] + cells[at + stride - 1];
  }
  sink[0] = total;
}

/** Reads the bytes at the next places from `start`. */
export function touchBytes(bytes: Uint8Array, places: Int32Array, start: number): void {
  let total = 0;
  for (let i = start, end = Math.min(places.length, start + PREFETCH_ROWS); i < end; i++) {
    total ^= bytes[Math.min(places[i], bytes.length - 1)];
  }
  sink[0] = total;
}
