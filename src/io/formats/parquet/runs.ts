import { viewOf } from "../../../support/codecs/copy.ts";
import { Cursor, endsEarly } from "./thrift.ts";

/** Keeps bit positions within 32-bit arithmetic. */
const MAX_VALUES_AT_ONCE = 1 << 20;

/** Reads Parquet's mix of repeated and bit-packed runs, which holds levels and dictionary codes. */
export class RunReader {
  readonly #cursor: Cursor;
  readonly #view: DataView;
  readonly #width: number;
  #left = 0;
  #packed = false;
  #value = 0;
  #byte = 0;
  #bit = 0;

  constructor(bytes: Uint8Array, bitWidth: number) {
    if (bitWidth > 32) throw new Error("a bit width is over 32");
    this.#cursor = new Cursor(bytes);
    this.#view = viewOf(bytes);
    this.#width = bitWidth;
  }

  /** Passes over the next `count` values if one run says that they all equal `value`. */
  skipRepeats(count: number, value: number): boolean {
    if (this.#left === 0) this.#startRun();
    if (this.#packed || this.#value !== value || this.#left < count) return false;
    this.#left -= count;
    return true;
  }

  read(target: Int32Array, start: number, count: number): void {
    for (const end = start + count; start < end;) {
      if (this.#left === 0) this.#startRun();
      const taken = Math.min(this.#left, end - start, MAX_VALUES_AT_ONCE);
      if (this.#packed) {
        unpack(this.#view, this.#byte, this.#bit, this.#width, target, start, start + taken);
        const bits = this.#bit + taken * this.#width;
        this.#byte += bits >> 3;
        this.#bit = bits & 7;
      } else if (taken > 32) target.fill(this.#value, start, start + taken);
      else for (let i = 0, value = this.#value; i < taken; i++) target[start + i] = value;
      this.#left -= taken;
      start += taken;
    }
  }

  #startRun(): void {
    const cursor = this.#cursor;
    const header = cursor.varint();
    if (header > 0xffffffff) throw new Error("a run is too long");
    const length = header >>> 1;
    this.#packed = (header & 1) === 1;
    if (this.#packed) {
      this.#left = length * 8;
      this.#byte = cursor.position;
      this.#bit = 0;
      cursor.position += length * this.#width;
    } else {
      this.#left = length;
      this.#value = 0;
      for (let shift = 0; shift < this.#width; shift += 8) this.#value |= cursor.byte() << shift;
    }
  }
}

/** Fills `target` from `start` to `end` with values of up to 32 bits, lowest bit first. */
export function unpack(
  view: DataView,
  byte: number,
  bit: number,
  width: number,
  target: Int32Array,
  start: number,
  end: number,
): void {
  const available = view.byteLength - byte;
  const neededBits = bit + (end - start) * width;
  if (neededBits > available * 8) throw endsEarly();
  let i = start;
  if (width <= 25 && (neededBits >> 3) + 4 <= available) {
    const mask = (1 << width) - 1;
    if (width <= 12) {
      for (; i + 1 < end; i += 2, bit += 2 * width) {
        const word = view.getInt32(byte + (bit >> 3), true) >> (bit & 7);
        target[i] = word & mask;
        target[i + 1] = (word >> width) & mask;
      }
    }
    for (; i < end; i++, bit += width) {
      target[i] = (view.getInt32(byte + (bit >> 3), true) >> (bit & 7)) & mask;
    }
  }
  for (; i < end; i++, bit += width) target[i] = readBits(view, byte + (bit >> 3), bit & 7, width);
}

/** One value of up to 32 bits, without touching a byte beyond it. */
export function readBits(view: DataView, byte: number, bit: number, width: number): number {
  if (width === 0) return 0;
  let value = view.getUint8(byte) >> bit;
  for (let have = 8 - bit; have < width; have += 8) value |= view.getUint8(++byte) << have;
  return value & (-1 >>> (32 - width));
}
