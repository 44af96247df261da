// Resizes 8-bit images with a separable filter: down first, then across, in bands of four rows.
// A table has an entry for each output: its first input, then its weights, two to a word.

import { WEIGHT_BITS } from "../../constants/images.ts";
import { copyLoosely } from "../support/bytes.ts";

const HALF = 1 << WEIGHT_BITS - 1;

/** Four vectors of weighted sums as 16 samples, clamped. */
// @inline
function toSamples(a: v128, b: v128, c: v128, d: v128): v128 {
  return i8x16.narrow_i16x8_u(
    i16x8.narrow_i32x4_s(i32x4.shr_s(a, WEIGHT_BITS), i32x4.shr_s(b, WEIGHT_BITS)),
    i16x8.narrow_i32x4_s(i32x4.shr_s(c, WEIGHT_BITS), i32x4.shr_s(d, WEIGHT_BITS)),
  );
}

// @inline
function addPairs(sums: v128, pairs: v128, weights: v128): v128 {
  return i32x4.add(sums, i32x4.dot_i16x8_s(pairs, weights));
}

// @inline
function zipLow(a: v128, b: v128): v128 {
  return i8x16.shuffle(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
}

// @inline
function zipHigh(a: v128, b: v128): v128 {
  return i8x16.shuffle(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
}

/** One output row, from the source rows that its table entry weighs. */
function blendRows(
  source: usize,
  rowBytes: usize,
  target: usize,
  entry: usize,
  entryBytes: usize,
): void {
  const zero = i32x4.splat(0);
  const first = source + load<usize>(entry) * rowBytes;
  for (let x: usize = 0; x < rowBytes; x += 16) {
    let a = i32x4.splat(HALF), b = a, c = a, d = a;
    let at = first + x;
    let k = entry + 4;
    do {
      const weights = v128.load32_splat(k);
      const left = zipLow(v128.load(at), v128.load(at + rowBytes));
      const right = zipHigh(v128.load(at), v128.load(at + rowBytes));
      a = addPairs(a, i16x8.extend_low_i8x16_u(left), weights);
      b = addPairs(b, zipHigh(left, zero), weights);
      c = addPairs(c, i16x8.extend_low_i8x16_u(right), weights);
      d = addPairs(d, zipHigh(right, zero), weights);
      at += 2 * rowBytes;
    } while ((k += 4) < entry + entryBytes);
    v128.store(target + x, toSamples(a, b, c, d));
  }
}

/**
 * Narrows four rows at once, which share the weights. Those of the source and of the target are
 * `pitch` bytes apart. `pairing` is the swizzle that puts a channel of two pixels in each word.
 */
function blendPixels(
  source: usize,
  channels: usize,
  target: usize,
  width: usize,
  entry: usize,
  entryBytes: usize,
  pairing: usize,
  pitch: usize,
): void {
  const pairs = v128.load(pairing);
  const half = i32x4.splat(HALF);
  const step = channels * 2, twice = pitch * 2, thrice = pitch * 3;
  for (const end = target + width * channels; target < end; target += channels) {
    let a = half, b = half, c = half, d = half;
    let at = source + load<usize>(entry) * channels;
    let k = entry + 4;
    entry += entryBytes;
    do {
      const weights = v128.load32_splat(k);
      a = addPairs(a, i8x16.swizzle(v128.load(at), pairs), weights);
      b = addPairs(b, i8x16.swizzle(v128.load(at + pitch), pairs), weights);
      c = addPairs(c, i8x16.swizzle(v128.load(at + twice), pairs), weights);
      d = addPairs(d, i8x16.swizzle(v128.load(at + thrice), pairs), weights);
      at += step;
    } while ((k += 4) < entry);
    const pixels = toSamples(a, b, c, d);
    store<i32>(target, i32x4.extract_lane(pixels, 0));
    store<i32>(target + pitch, i32x4.extract_lane(pixels, 1));
    store<i32>(target + twice, i32x4.extract_lane(pixels, 2));
    store<i32>(target + thrice, i32x4.extract_lane(pixels, 3));
  }
}

/**
 * Resizes a band of one to four output rows, whose entries start at `down`. `work` has room for
 * eight rows that are `pitch` bytes apart.
 */
// @kernel
export function resampleBand(
  source: usize,
  sourceRowBytes: usize,
  channels: usize,
  down: usize,
  downBytes: usize,
  rows: usize,
  across: usize,
  acrossBytes: usize,
  width: usize,
  pairing: usize,
  work: usize,
  pitch: usize,
  target: usize,
): void {
  const narrowed = work + pitch * 4, rowBytes = width * channels;
  for (let y: usize = 0; y < rows; y++) {
    blendRows(source, sourceRowBytes, work + y * pitch, down + y * downBytes, downBytes);
  }
  blendPixels(work, channels, narrowed, width, across, acrossBytes, pairing, pitch);
  for (let y: usize = 0; y < rows; y++) {
    copyLoosely(target + y * rowBytes, narrowed + y * pitch, rowBytes);
  }
}
