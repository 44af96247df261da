// Resizing of small opaque images in WebAssembly SIMD. For these, a trip through sharp costs
// several times the arithmetic.

import type { Resizing } from "../../functions/images/codecs.ts";
import { makeImage } from "../../functions/images/pixels.ts";
import type { ImageValue } from "../../types/mod.ts";
import { Kernels, Workspace } from "../wasm/workspace.ts";

/** A larger image would hold up this thread, and a greater reduction needs finer weights. */
const [MAX_PIXELS, MAX_REDUCTION] = [1 << 20, 16];
const WEIGHT_BITS = 14;
const MAX_KEPT_TABLES = 256;

const sinc = (x: number): number => x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x);

const FILTERS = {
  linear: { radius: 1, weight: (x: number) => 1 - x },
  // Catmull-Rom.
  cubic: {
    radius: 2,
    weight: (x: number) => x < 1 ? (1.5 * x - 2.5) * x * x + 1 : ((2.5 - 0.5 * x) * x - 4) * x + 2,
  },
  lanczos3: { radius: 3, weight: (x: number) => sinc(x) * sinc(x / 3) },
};

const SUMS_AS_BYTES = `halvesToBytes(
  wordsToHalves(signedWordsShiftedRight(a, ${WEIGHT_BITS}), signedWordsShiftedRight(b, ${WEIGHT_BITS})),
  wordsToHalves(signedWordsShiftedRight(c, ${WEIGHT_BITS}), signedWordsShiftedRight(d, ${WEIGHT_BITS})))`;
const BAND_ROWS = 4;

// A table has an entry for each output: its first input, then its weights, two to a word.
const KERNELS = new Kernels<"blendRows" | "blendPixels">(`
  function blendRows(source, rowBytes, target, entry, entryBytes) {
    let zero = wordSplat(0);
    let first = source + load32(entry) * rowBytes;
    for (let x = 0; x < rowBytes; x += 16) {
      let a = wordSplat(${1 << WEIGHT_BITS - 1}); let b = a; let c = a; let d = a;
      let at = first + x;
      for (let k = entry + 4; k < entry + entryBytes; k += 4, at += 2 * rowBytes) {
        let weights = wordSplat(load32(k));
        let upper = load128(at);
        let lower = load128(at + rowBytes);
        let left = zipLow(upper, lower);
        let right = zipHigh(upper, lower);
        a = wordSums(a, pairProducts(zipLow(left, zero), weights));
        b = wordSums(b, pairProducts(zipHigh(left, zero), weights));
        c = wordSums(c, pairProducts(zipLow(right, zero), weights));
        d = wordSums(d, pairProducts(zipHigh(right, zero), weights));
      }
      store128(target + x, ${SUMS_AS_BYTES});
    }
  }

  // Four rows at once, which share the weights. Those of the source and of the target are equally far apart.
  function blendPixels(source, channels, target, width, entry, entryBytes, pairing, pitch) {
    let pairs = load128(pairing);
    let half = wordSplat(${1 << WEIGHT_BITS - 1});
    let step = 2 * channels;
    let twice = 2 * pitch;
    let thrice = 3 * pitch;
    for (let end = target + width * channels; target < end; target += channels) {
      let a = half; let b = half; let c = half; let d = half;
      let at = source + load32(entry) * channels;
      let k = entry + 4;
      for (entry += entryBytes; k < entry; k += 4, at += step) {
        let weights = wordSplat(load32(k));
        a = wordSums(a, pairProducts(byteSwizzle(load128(at), pairs), weights));
        b = wordSums(b, pairProducts(byteSwizzle(load128(at + pitch), pairs), weights));
        c = wordSums(c, pairProducts(byteSwizzle(load128(at + twice), pairs), weights));
        d = wordSums(d, pairProducts(byteSwizzle(load128(at + thrice), pairs), weights));
      }
      let pixels = ${SUMS_AS_BYTES};
      store32(target, word0(pixels));
      store32(target + pitch, word1(pixels));
      store32(target + twice, word2(pixels));
      store32(target + thrice, word3(pixels));
    }
  }
`);

const tables = new Map<string, Int32Array>();

/** The image at another size, or undefined if it is one for sharp. */
export function resample(image: ImageValue, resizing: Resizing): ImageValue | undefined {
  const [{ width, height, fit, kernel }, { channels, mode, data }] = [resizing, image];
  const isSuited = (mode === "RGB" || mode === "L") && fit === "fill" && data.length > 0 &&
    Math.max(image.width * image.height, width * height) <= MAX_PIXELS &&
    Math.max(image.width / width, image.height / height) <= MAX_REDUCTION;
  if (!isSuited || kernel === "nearest") return undefined;

  const [down, across] = [
    tableOf(kernel, image.height, height),
    tableOf(kernel, image.width, width),
  ];
  const [downBytes, acrossBytes] = [down.byteLength / height, across.byteLength / width];
  const [sourceRowBytes, rowBytes] = [image.width * channels, width * channels];
  const space = new Workspace(KERNELS);
  // The weights past an edge are zero, but what lies there is still read.
  const place = ({ buffer, byteOffset, byteLength }: ArrayBufferView, spareBytes = 0): number => {
    const address = space.allocate(byteLength + spareBytes);
    space.bytes.set(new Uint8Array(buffer, byteOffset, byteLength), address);
    return address;
  };
  const source = place(data, downBytes / 2 * sourceRowBytes);
  const [downAt, acrossAt, pairing] = [place(down), place(across), place(pairingOf(channels))];
  // The kernels read and write past a row's end.
  const pitch = Math.max(sourceRowBytes + acrossBytes * channels, rowBytes) + 16;
  const [band, narrowed] = [space.allocate(BAND_ROWS * pitch), space.allocate(BAND_ROWS * pitch)];
  const target = space.allocate(height * rowBytes);
  const { blendRows, blendPixels } = space.run;
  for (let top = 0; top < height; top += BAND_ROWS) {
    const rows = Math.min(BAND_ROWS, height - top);
    for (let y = 0; y < rows; y++) {
      const entry = downAt + (top + y) * downBytes;
      blendRows(source, sourceRowBytes, band + y * pitch, entry, downBytes);
    }
    blendPixels(band, channels, narrowed, width, acrossAt, acrossBytes, pairing, pitch);
    for (let y = 0, at = narrowed; y < rows; y++, at += pitch) {
      space.bytes.copyWithin(target + (top + y) * rowBytes, at, at + rowBytes);
    }
  }
  const samples = space.bytes.slice(target, target + height * rowBytes);
  space.release();
  return makeImage(samples, resizing, mode);
}

/** The swizzle that puts one channel of two neighbouring pixels in each word. */
function pairingOf(channels: number): Uint8Array {
  return new Uint8Array(16).map((_, i) => i & 1 ? 0xff : (i >> 2) + (i & 2 ? channels : 0));
}

function tableOf(kernel: keyof typeof FILTERS, inputs: number, outputs: number): Int32Array {
  const key = `${kernel} ${inputs} ${outputs}`;
  if (tables.has(key)) return tables.get(key)!;
  const { radius, weight } = FILTERS[kernel];
  const scale = inputs / outputs;
  const stretch = Math.max(scale, 1);
  const entryWords = 1 + Math.ceil(radius * stretch);
  const table = new Int32Array(outputs * entryWords);
  for (let output = 0; output < outputs; output++) {
    const centre = (output + 0.5) * scale - 0.5;
    const first = Math.max(0, Math.floor(centre - radius * stretch) + 1);
    const shares = Array.from({ length: 2 * (entryWords - 1) }, (_, k) => {
      const distance = Math.abs(first + k - centre) / stretch;
      return distance < radius && first + k < inputs ? weight(distance) : 0;
    });
    const unit = (1 << WEIGHT_BITS) / shares.reduce((a, b) => a + b);
    const weights = new Int16Array(table.buffer, 4 * (output * entryWords + 1), shares.length);
    // Rounding the running total keeps the weights' sum exact.
    shares.reduce((before, share, k) => {
      weights[k] = Math.round((before + share) * unit) - Math.round(before * unit);
      return before + share;
    }, 0);
    table[output * entryWords] = first;
  }
  if (tables.size === MAX_KEPT_TABLES) tables.clear();
  tables.set(key, table);
  return table;
}
