import { viewAs } from "../../../columns/mod.ts";
import { storageOf } from "../../../types/mod.ts";
import type { Scratch } from "../../scratch.ts";
import { Region } from "../../wasm/workspace.ts";
import type { StoredValues } from "./conversions.ts";
import type { Decoders } from "./decoding_kernels.ts";
import { expandDeltaArrays, readDeltas } from "./delta.ts";
import { type Leaf, PHYSICAL } from "./nodes.ts";
import { ENCODING, type Page, Unsupported } from "./pages.ts";
import { RunReader, type Span } from "./runs.ts";
import { Cursor, endsEarly } from "./thrift.ts";

/** Dictionary codes are unpacked this many at a time, so that they stay in the fastest cache. */
const CODES_AT_ONCE = 2048;
const DECIMAL_BYTES = 16;
const SHORT_BYTES = 16;
const NO_OFFSETS = new Int32Array(0);

/** Decodes a leaf's stored values, page after page, and packs those of one batch without gaps. */
export abstract class ValueReader {
  /** How many values the batch has so far. */
  protected count = 0;
  /** The page's values that are still to be read, unless it has codes. */
  protected position = 0;
  protected end = 0;
  protected entries = 0;
  protected readonly bytes: Region;
  protected readonly dictionary: Region;
  readonly #converted: Region;
  readonly #codes: Region;
  readonly #codeRuns: RunReader;
  #hasCodes = false;

  constructor(readonly leaf: Leaf, readonly space: Decoders, readonly scratch: Scratch) {
    this.bytes = new Region(space);
    this.dictionary = new Region(space);
    this.#converted = new Region(space);
    this.#codes = new Region(space);
    this.#codeRuns = new RunReader(space);
  }

  /** Makes room for that many values in all. */
  abstract reserve(capacity: number): void;
  /** Views of the batch's values, moved apart so that each lies in its own row. */
  abstract finish(length: number, validity: Uint8Array | null): StoredValues;
  abstract setDictionary(values: Span, count: number): void;
  protected abstract appendPlain(count: number): void;
  protected abstract appendCodes(address: number, count: number): void;

  startBatch(capacity: number): void {
    this.count = 0;
    this.reserve(capacity);
  }

  startPage({ encoding, values: { start, end }, count }: Page): void {
    const { leaf, space } = this;
    const isBool = leaf.physical === PHYSICAL.bool;
    this.#hasCodes = true;
    if (encoding === ENCODING.dictionary || encoding === ENCODING.plainDictionary) {
      return this.#codeRuns.start({ start: start + 1, end }, start < end ? space.bytes[start] : 0);
    }
    if (encoding === ENCODING.runs && isBool) {
      const address = this.#converted.put(Uint8Array.of(0, 1));
      this.setDictionary({ start: address, end: address + 2 }, 2);
      return this.#codeRuns.start({ start: start + 4, end }, 1);
    }
    this.#hasCodes = false;
    [this.position, this.end] = [start, end];
    if (start === end || (encoding === ENCODING.plain && !isBool)) return;
    const plain = toPlain(leaf, encoding, space.bytes.subarray(start, end), count, this.scratch);
    this.position = this.#converted.put(plain);
    this.end = this.position + plain.length;
  }

  append(count: number): void {
    if (!this.#hasCodes) return this.appendPlain(count);
    for (; count > 0; count -= CODES_AT_ONCE) {
      const taken = Math.min(count, CODES_AT_ONCE);
      const codes = this.#codes.reserve(4 * taken);
      this.#codeRuns.read(codes, taken);
      if (!this.space.run.checkCodes(codes, taken, this.entries)) {
        throw new Error("a value refers to an entry that its dictionary lacks");
      }
      this.appendCodes(codes, taken);
    }
  }
}

/** A page's values in the PLAIN encoding, but with a byte for each boolean. */
function toPlain(
  { physical, widthBytes }: Leaf,
  encoding: number,
  values: Uint8Array,
  most: number,
  scratch: Scratch,
): Uint8Array {
  if (encoding === ENCODING.plain) {
    const flags = scratch.bytes(Math.min(most, values.length * 8));
    for (let i = 0; i < flags.length; i++) flags[i] = (values[i >> 3] >> (i & 7)) & 1;
    return flags;
  }
  if (encoding === ENCODING.delta && (physical === PHYSICAL.int32 || physical === PHYSICAL.int64)) {
    return viewAs(Uint8Array, readDeltas(new Cursor(values), widthBytes / 4, most, scratch));
  }
  const prefixed = encoding === ENCODING.deltaPrefixes;
  if ((prefixed || encoding === ENCODING.deltaLengths) && physical >= PHYSICAL.bytes) {
    const fixed = physical === PHYSICAL.fixed;
    return expandDeltaArrays(new Cursor(values), { prefixed, fixed, most }, scratch);
  }
  if (encoding === ENCODING.byteStreams && values.length % widthBytes === 0) {
    const plain = scratch.bytes(values.length);
    for (let stream = 0, from = 0; stream < widthBytes; stream++) {
      for (let to = stream; to < plain.length; to += widthBytes) plain[to] = values[from++];
    }
    return plain;
  }
  throw new Unsupported(`encoding ${encoding}`);
}

/** Values of one size: numbers, booleans and fixed-length byte arrays. */
export class FixedReader extends ValueReader {
  /** Decimals get their full size at once, which for a dictionary is done once for each entry. */
  readonly #widens = storageOf(this.leaf.type).kind === "decimal128" &&
    this.leaf.widthBytes <= DECIMAL_BYTES;
  readonly #width = this.#widens ? DECIMAL_BYTES : this.leaf.widthBytes;

  reserve(capacity: number): void {
    this.bytes.reserve(capacity * this.#width, this.count * this.#width);
  }

  finish(length: number, validity: Uint8Array | null): StoredValues {
    const width = this.#width;
    const bytes = this.bytes.view(Uint8Array, length * width);
    if (validity) {
      const units = width % 4 === 0 ? viewAs(Int32Array, bytes) : bytes;
      spread(units, width / units.BYTES_PER_ELEMENT, this.count, validity, length);
    }
    return { bytes, offsets: NO_OFFSETS, areWidened: this.#widens };
  }

  setDictionary({ start, end }: Span, count: number): void {
    if (count * this.leaf.widthBytes > end - start) throw endsEarly();
    this.#copy(start, count, this.dictionary.reserve(count * this.#width));
    this.entries = count;
  }

  protected appendPlain(count: number): void {
    const sizeBytes = count * this.leaf.widthBytes;
    if (sizeBytes > this.end - this.position) throw endsEarly();
    this.#copy(this.position, count, this.bytes.address + this.count * this.#width);
    this.position += sizeBytes;
    this.count += count;
  }

  protected appendCodes(codes: number, count: number): void {
    const to = this.bytes.address + this.count * this.#width;
    this.space.run.gatherFixed(codes, count, this.dictionary.address, this.#width, to);
    this.count += count;
  }

  #copy(from: number, count: number, to: number): void {
    const { space, leaf: { widthBytes, physical } } = this;
    const isBigEndian = Number(physical === PHYSICAL.fixed);
    if (this.#widens) space.run.widenDecimals(from, count, widthBytes, isBigEndian, to);
    else space.bytes.copyWithin(to, from, from + count * widthBytes);
  }
}

function spread(
  units: Int32Array | Uint8Array,
  perValue: number,
  count: number,
  validity: Uint8Array,
  length: number,
): void {
  let from = count * perValue;
  for (let row = length - 1, to = length * perValue; to > from; row--) {
    if (validity[row >> 3] & (1 << (row & 7))) {
      for (let k = 0; k < perValue; k++) units[--to] = units[--from];
    } else for (let k = 0; k < perValue; k++) units[--to] = 0;
  }
}

/** Byte arrays of any length. */
export class BinaryReader extends ValueReader {
  readonly #offsets = new Region(this.space);
  readonly #index = new Region(this.space);
  #longestEntry = 0;

  reserve(capacity: number): void {
    const address = this.#offsets.reserve(4 * capacity + 4, 4 * this.count + 4);
    this.space.bytes.fill(0, address, address + 4);
    this.bytes.reserve(0);
  }

  finish(length: number, validity: Uint8Array | null): StoredValues {
    const offsets = this.#offsets.view(Int32Array, length + 1);
    for (let row = length - 1, from = this.count; validity && row >= from; row--) {
      offsets[row + 1] = offsets[from];
      from -= (validity[row >> 3] >> (row & 7)) & 1;
    }
    return { bytes: this.bytes.view(Uint8Array, offsets[length]), offsets };
  }

  setDictionary({ start, end }: Span, count: number): void {
    if (count * 4 > end - start) throw endsEarly();
    const [copy, index] = [this.dictionary.reserve(end - start), this.#index.reserve(count * 8)];
    this.space.bytes.copyWithin(copy, start, end);
    this.#longestEntry = this.space.run.indexEntries(copy, copy + end - start, count, index);
    if (this.#longestEntry < 0) throw endsEarly();
    this.entries = count;
  }

  protected appendPlain(count: number): void {
    this.#appendAll(count, (left, offsets, bytes, room) => {
      const before = this.#sizeBytes(this.count);
      const { position, end, space } = this;
      const added = space.run.copyPlainBytes(position, left, end, offsets, bytes, room);
      if (added > 0) this.position += 4 * added + this.#sizeBytes(this.count + added) - before;
      return added;
    });
  }

  protected appendCodes(codes: number, count: number): void {
    const { space: { run }, bytes } = this;
    const index = this.#index.address;
    if (this.#longestEntry > SHORT_BYTES) {
      return this.#appendAll(
        count,
        (left, ...target) => run.gatherBytes(codes + 4 * (count - left), left, index, ...target),
      );
    }
    const usedBytes = this.#sizeBytes(this.count);
    bytes.reserve(usedBytes + count * this.#longestEntry, usedBytes);
    run.gatherShortBytes(
      codes,
      count,
      index,
      this.#offsets.address + 4 * this.count,
      bytes.address,
    );
    this.count += count;
  }

  /** Runs a kernel that stops when it is out of room, with more room each time. */
  #appendAll(
    count: number,
    add: (left: number, offsets: number, bytes: number, room: number) => number,
  ): void {
    const { bytes } = this;
    while (true) {
      const offsets = this.#offsets.address + 4 * this.count;
      const added = add(count, offsets, bytes.address, bytes.capacity);
      if (added < 0) throw endsEarly();
      this.count += added;
      if ((count -= added) === 0) return;
      bytes.reserve(Math.ceil(1.5 * bytes.capacity) + 16 * count, this.#sizeBytes(this.count));
    }
  }

  /** The size of the batch's first values. */
  #sizeBytes(count: number): number {
    return this.#offsets.view(Int32Array, count + 1)[count];
  }
}
