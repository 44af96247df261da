import { viewOf } from "../../../support/codecs/copy.ts";
import { checkOffset } from "../../../columns/mod.ts";
import type { Scratch } from "../../scratch.ts";
import type { Cursor } from "./thrift.ts";

/** A signed 64-bit varint as its low and high words. */
function readWords(cursor: Cursor): [number, number] {
  let low = 0;
  let high = 0;
  for (let shift = 0, byte = 128; byte > 127; shift += 7) {
    if (shift > 63) throw new Error("a number has too many bytes");
    byte = cursor.byte();
    const bits = byte & 127;
    if (shift < 32) low |= bits << shift;
    if (shift >= 28) high |= shift === 28 ? bits >> 4 : bits << (shift - 32);
  }
  const sign = -(low & 1);
  return [((low >>> 1) | (high << 31)) ^ sign, (high >>> 1) ^ sign];
}

/** Reads DELTA_BINARY_PACKED integers of one or two words each; there are at most `most`. */
export function readDeltas(
  cursor: Cursor,
  words: number,
  most: number,
  scratch: Scratch,
): Int32Array {
  const blockLength = cursor.varint();
  const miniblocks = cursor.varint();
  const count = cursor.varint();
  const miniblockLength = blockLength / miniblocks;
  if (count > most || miniblockLength === 0 || miniblockLength % 8 !== 0) {
    throw new Error("a delta header is wrong");
  }
  const values = scratch.words(count * words);
  let [low, high] = readWords(cursor);
  let done = 0;
  const push = (): void => {
    values[done * words] = low;
    if (words === 2) values[done * 2 + 1] = high;
    done++;
  };
  if (count > 0) push();
  const view = viewOf(cursor.bytes);
  while (done < count) {
    const [leastLow, leastHigh] = readWords(cursor);
    for (const width of cursor.take(miniblocks)) {
      if (done === count) break;
      if (width > 64) throw new Error("a bit width is over 64");
      const start = cursor.position;
      const taken = Math.min(miniblockLength, count - done);
      for (let i = 0, bit = 0; i < taken; i++, bit += width) {
        const at = start + (bit >>> 3);
        const delta = readBits(view, at, bit & 7, Math.min(width, 32));
        const sum = (low >>> 0) + (leastLow >>> 0) + (delta >>> 0);
        const deltaHigh = width > 32 ? readBits(view, at + 4, bit & 7, width - 32) : 0;
        low = sum | 0;
        high = (high + leastHigh + deltaHigh + Math.floor(sum / 2 ** 32)) | 0;
        push();
      }
      cursor.position = Math.min(cursor.bytes.length, start + miniblockLength * width / 8);
    }
  }
  return values;
}

/**
 * Rewrites a page of delta-encoded byte arrays as PLAIN, each value after its length unless they
 * are of a `fixed` size. With `prefixed`, each shares a start with the one before.
 */
export function expandDeltaArrays(
  cursor: Cursor,
  { prefixed, fixed, most }: { prefixed: boolean; fixed: boolean; most: number },
  scratch: Scratch,
): Uint8Array {
  const prefixes = prefixed ? readDeltas(cursor, 1, most, scratch).slice() : null;
  const lengths = readDeltas(cursor, 1, most, scratch).slice();
  if (prefixes && prefixes.length !== lengths.length) throw new Error("a delta header is wrong");
  const lengthBytes = fixed ? 0 : 4;
  let sizeBytes = 0;
  let suffixBytes = 0;
  for (let i = 0, previous = 0; i < lengths.length; i++) {
    const shared = prefixes ? prefixes[i] : 0;
    if (shared < 0 || shared > previous || lengths[i] < 0) throw new Error("a length is wrong");
    previous = shared + lengths[i];
    sizeBytes += lengthBytes + previous;
    suffixBytes += lengths[i];
  }
  const suffixes = cursor.take(suffixBytes);
  const plain = scratch.bytes(checkOffset(sizeBytes));
  const view = viewOf(plain);
  for (let i = 0, from = 0, to = 0, previous = 0; i < lengths.length; i++) {
    const shared = prefixes ? prefixes[i] : 0;
    if (!fixed) view.setInt32(to, shared + lengths[i], true);
    to += lengthBytes;
    for (let k = 0; k < shared; k++) plain[to + k] = plain[previous + k];
    previous = to;
    to += shared;
    for (const end = from + lengths[i]; from < end;) plain[to++] = suffixes[from++];
  }
  return plain;
}

/** One value of up to 32 bits, without touching a byte beyond it. */
function readBits(view: DataView, byte: number, bit: number, width: number): number {
  if (width === 0) return 0;
  let value = view.getUint8(byte) >> bit;
  for (let have = 8 - bit; have < width; have += 8) value |= view.getUint8(++byte) << have;
  return value & (-1 >>> (32 - width));
}
