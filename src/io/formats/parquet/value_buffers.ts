import { checkOffset } from "../../../columns/mod.ts";
import type { HeapArena, Region } from "../../../kernels/mod.ts";
import type { StoredValues } from "./conversions.ts";

/** The PLAIN values that are at hand. Reading moves `position` on. */
export interface PlainValues {
  position: number;
  end: number;
  /** The page's size for each of its entries, by which room is made in advance. */
  meanBytes: number;
}

/** Values as the file has them, packed without gaps for nulls. */
export interface ValueBuffer {
  count: number;
  /** These two take up to `count` values, and give how many there were. */
  appendPlain(plain: PlainValues, count: number): number;
  skipPlain(plain: PlainValues, count: number): number;
  /** Adds a dictionary's entries. The codes have been checked. */
  appendEntries(dictionary: StoredValues, codes: number, count: number): void;
  /** Views of the values, moved apart so that each lies in its own row. */
  finish(length: number, validity: Uint8Array | null): StoredValues;
}

/** Numbers and fixed-length byte arrays. */
export class FixedBuffer implements ValueBuffer {
  count = 0;
  readonly #bytes: Region;

  constructor(readonly widthBytes: number, readonly memory: HeapArena) {
    this.#bytes = memory.region();
  }

  appendPlain(plain: PlainValues, count: number): number {
    const from = plain.position;
    const taken = this.skipPlain(plain, count);
    this.memory.kernels.copyBytes(this.#extend(taken), from, plain.position - from);
    return taken;
  }

  skipPlain(plain: PlainValues, count: number): number {
    const leftBytes = plain.end - plain.position;
    if (count * this.widthBytes > leftBytes) count = Math.floor(leftBytes / this.widthBytes);
    plain.position += count * this.widthBytes;
    return count;
  }

  appendEntries({ bytes }: StoredValues, codes: number, count: number): void {
    const to = this.#extend(count);
    this.memory.kernels.gatherFixed(bytes.byteOffset, this.widthBytes, codes, count, to);
  }

  finish(length: number, validity: Uint8Array | null): StoredValues {
    const { widthBytes, count } = this;
    const address = this.#bytes.reserve(length * widthBytes, count * widthBytes);
    if (validity) {
      this.memory.kernels.spreadValues(address, widthBytes, count, validity.byteOffset, length);
    }
    return { bytes: this.#bytes.view(Uint8Array, length * widthBytes) };
  }

  /** Gives the address for that many more values. */
  #extend(count: number): number {
    const usedBytes = this.count * this.widthBytes;
    this.count += count;
    return this.#bytes.reserve(this.count * this.widthBytes, usedBytes) + usedBytes;
  }
}

/** Byte arrays of any length. */
export class BinaryBuffer implements ValueBuffer {
  count = 0;
  readonly #bytes: Region;
  readonly #offsets: Region;
  /** A word in which a kernel gives an address. */
  readonly #next: number;

  constructor(readonly memory: HeapArena) {
    this.#bytes = memory.region();
    this.#offsets = memory.region();
    this.#next = memory.allocate(4);
  }

  appendPlain(plain: PlainValues, count: number): number {
    const { kernels } = this.memory;
    const first = this.count;
    // The kernel stops when it is out of room, which then grows for the value that did not fit.
    while (this.count < first + count && plain.end - plain.position >= 4) {
      const { position, end } = plain;
      const [left, nextBytes] = [first + count - this.count, kernels.wordAt(position)];
      if (nextBytes > end - position - 4) break;
      const last = this.#lastOffset(left);
      const usedBytes = kernels.wordAt(last);
      const likelyBytes = Math.ceil(left * plain.meanBytes);
      const wantedBytes = Math.max(checkOffset(usedBytes + nextBytes), usedBytes + likelyBytes);
      const bytes = this.#bytes.reserve(wantedBytes, usedBytes);
      const room = Math.min(this.#bytes.capacity, 2 ** 31 - 1);
      const added = kernels.copyPlainBytes(position, end, left, last, bytes, room);
      plain.position += 4 * added + kernels.wordAt(last + 4 * added) - usedBytes;
      this.count += added;
    }
    return this.count - first;
  }

  skipPlain(plain: PlainValues, count: number): number {
    const { kernels } = this.memory;
    const skipped = kernels.skipPlainBytes(plain.position, plain.end, count, this.#next);
    plain.position = kernels.wordAt(this.#next);
    return skipped;
  }

  appendEntries({ bytes, offsets }: StoredValues, codes: number, count: number): void {
    const { kernels } = this.memory;
    const last = this.#lastOffset(count);
    const usedBytes = kernels.wordAt(last);
    // The codes make way for the entries' starts.
    const moreBytes = kernels.gatherOffsets(offsets!.byteOffset, codes, count, codes, last);
    const to = this.#bytes.reserve(checkOffset(usedBytes + moreBytes), usedBytes) + usedBytes;
    kernels.gatherBytes(bytes.byteOffset, codes, last, count, to);
    kernels.shiftOffsets(last, count + 1, usedBytes, last);
    this.count += count;
  }

  finish(length: number, validity: Uint8Array | null): StoredValues {
    this.#lastOffset(length - this.count);
    const offsets = this.#offsets.view(Int32Array, length + 1);
    if (validity) {
      this.memory.kernels.spreadOffsets(
        offsets.byteOffset,
        this.count,
        validity.byteOffset,
        length,
      );
    }
    this.#bytes.reserve(offsets[length], offsets[length]);
    return { bytes: this.#bytes.view(Uint8Array, offsets[length]), offsets };
  }

  /** The address of the last offset, with room for `more` after it. */
  #lastOffset(more: number): number {
    const usedBytes = 4 * this.count;
    const address = this.#offsets.reserve(usedBytes + 4 * more + 4, usedBytes + 4);
    if (usedBytes === 0) this.memory.kernels.fillBytes(address, 0, 4);
    return address + usedBytes;
  }
}
