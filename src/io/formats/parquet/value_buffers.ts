import { checkOffset } from "../../../columns/mod.ts";
import type { HeapArena, Region } from "../../../kernels/mod.ts";
import type { StoredValues } from "./conversions.ts";
import { endsEarly } from "./errors.ts";

/** Values as the file has them, packed without gaps for nulls. */
export interface ValueBuffer {
  count: number;
  /** Adds PLAIN values that lie between two addresses, and gives the address after them. */
  appendPlain(from: number, end: number, count: number): number;
  skipPlain(from: number, end: number, count: number): number;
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

  appendPlain(from: number, end: number, count: number): number {
    const next = this.skipPlain(from, end, count);
    this.memory.kernels.copyBytes(this.#extend(count), from, next - from);
    return next;
  }

  skipPlain(from: number, end: number, count: number): number {
    if (count * this.widthBytes > end - from) throw endsEarly();
    return from + count * this.widthBytes;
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

  constructor(readonly memory: HeapArena) {
    this.#bytes = memory.region();
    this.#offsets = memory.region();
  }

  appendPlain(from: number, end: number, count: number): number {
    const { kernels } = this.memory;
    if (4 * count > end - from) throw endsEarly();
    // The first try has the room that the last batch needed. Only if that fails are values measured.
    for (let moreBytes = 0;; moreBytes = this.skipPlain(from, end, count) - from - 4 * count) {
      const last = this.#lastOffset(count);
      const usedBytes = kernels.wordAt(last);
      const wantedBytes = checkOffset(usedBytes + moreBytes);
      const bytes = this.#bytes.reserve(wantedBytes, usedBytes);
      const room = Math.min(this.#bytes.capacity, 2 ** 31 - 1);
      const added = kernels.copyPlainBytes(from, end, count, last, bytes, room);
      from += 4 * added + kernels.wordAt(last + 4 * added) - usedBytes;
      this.count += added;
      if ((count -= added) === 0) return from;
    }
  }

  skipPlain(from: number, end: number, count: number): number {
    const next = this.memory.kernels.skipPlainBytes(from, end, count);
    if (next === 0) throw endsEarly();
    return next;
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
