import { type Allocator, checkOffset, grow, viewAs } from "../../../columns/mod.ts";
import { SLACK_BYTES, viewOf } from "../../../support/codecs/copy.ts";
import type { Scratch, ScratchLease } from "../../scratch.ts";
import { expandDeltaArrays, readDeltas } from "./delta.ts";
import { type Leaf, PHYSICAL } from "./nodes.ts";
import { ENCODING, type Page, Unsupported } from "./pages.ts";
import { RunReader } from "./runs.ts";
import { Cursor, endsEarly } from "./thrift.ts";

/** Dictionary codes are unpacked this many at a time, so that they stay in the fastest cache. */
const CODES_AT_ONCE = 2048;
const LONG_VALUE_BYTES = 64;
const codes = new Int32Array(CODES_AT_ONCE);
const NO_BYTES: Uint8Array = new Uint8Array(0);
const NO_WORDS: Int32Array = new Int32Array(0);

/** Decodes a leaf's stored values, page after page, and packs those of one batch without gaps. */
export abstract class ValueReader {
  /** The batch so far. */
  bytes = NO_BYTES;
  offsets = NO_WORDS;
  count = 0;
  protected memory!: Allocator;
  protected plain = NO_BYTES;
  protected position = 0;
  protected dictionaryLength = 0;
  protected readonly dictionaryScratch: Scratch;
  readonly #pageScratch: Scratch;
  #codes: RunReader | null = null;

  constructor(protected readonly leaf: Leaf, lease: ScratchLease) {
    this.dictionaryScratch = lease.take();
    this.#pageScratch = lease.take();
  }

  abstract startBatch(capacity: number, memory: Allocator): void;
  /** Makes room for that many values in all. */
  abstract reserve(capacity: number): void;
  /** Moves the values apart, so that each lies in its own row and nulls are zero or empty. */
  abstract spread(validity: Uint8Array, length: number): void;
  abstract setDictionary(bytes: Uint8Array, count: number): void;
  protected abstract appendPlain(count: number): void;
  protected abstract appendCodes(count: number): void;

  startPage({ encoding, values, count }: Page): void {
    this.#codes = null;
    this.position = 0;
    if (encoding === ENCODING.dictionary || encoding === ENCODING.plainDictionary) {
      this.#codes = new RunReader(values.subarray(1), values[0] ?? 0);
    } else if (encoding === ENCODING.runs && this.leaf.physical === PHYSICAL.bool) {
      this.setDictionary(Uint8Array.of(0, 1), 2);
      this.#codes = new RunReader(values.subarray(4), 1);
    } else if (values.length === 0) this.plain = values;
    else this.plain = toPlain(this.leaf, encoding, values, count, this.#pageScratch);
  }

  append(count: number): void {
    if (!this.#codes) return this.appendPlain(count);
    for (; count > 0; count -= CODES_AT_ONCE) {
      const taken = Math.min(count, CODES_AT_ONCE);
      this.#codes.read(codes, 0, taken);
      this.appendCodes(taken);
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
    if (physical !== PHYSICAL.bool) return values;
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

function wrongCode(): Error {
  return new Error("a value refers to an entry that its dictionary lacks");
}

/** Values of one size: numbers, booleans and fixed-length byte arrays. */
export class FixedReader extends ValueReader {
  #dictionary = NO_BYTES;
  #dictionaryWords = NO_WORDS;
  #words = NO_WORDS;

  startBatch(capacity: number, memory: Allocator): void {
    this.memory = memory;
    this.count = 0;
    this.#setBytes(memory.array(Uint8Array, checkOffset(capacity * this.leaf.widthBytes)));
  }

  reserve(capacity: number): void {
    const sizeBytes = checkOffset(capacity * this.leaf.widthBytes);
    if (sizeBytes <= this.bytes.length) return;
    this.#setBytes(grow(this.bytes, Math.max(sizeBytes, this.bytes.length * 2), this.memory));
  }

  #setBytes(bytes: Uint8Array): void {
    this.bytes = bytes;
    this.#words = new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length >>> 2);
  }

  setDictionary(bytes: Uint8Array, count: number): void {
    const sizeBytes = count * this.leaf.widthBytes;
    if (sizeBytes > bytes.length) throw endsEarly();
    this.#dictionary = this.dictionaryScratch.bytes(sizeBytes);
    this.#dictionary.set(bytes.subarray(0, sizeBytes));
    this.#dictionaryWords = new Int32Array(this.#dictionary.buffer, 0, sizeBytes >> 2);
    this.dictionaryLength = count;
  }

  protected appendPlain(count: number): void {
    const width = this.leaf.widthBytes;
    const end = this.position + count * width;
    if (end > this.plain.length) throw endsEarly();
    this.bytes.set(this.plain.subarray(this.position, end), this.count * width);
    this.position = end;
    this.count += count;
  }

  protected appendCodes(count: number): void {
    const { dictionaryLength: entries, leaf: { widthBytes: width } } = this;
    const words = this.#words;
    const dictionary = this.#dictionaryWords;
    let to = this.count;
    if (width === 4) {
      for (let i = 0; i < count; i++) {
        const code = codes[i];
        if (code >>> 0 >= entries) throw wrongCode();
        words[to++] = dictionary[code];
      }
    } else if (width === 8) {
      to *= 2;
      for (let i = 0; i < count; i++) {
        const code = codes[i];
        if (code >>> 0 >= entries) throw wrongCode();
        words[to++] = dictionary[code << 1];
        words[to++] = dictionary[(code << 1) + 1];
      }
    } else {
      const [bytes, source] = [this.bytes, this.#dictionary];
      to *= width;
      for (let i = 0; i < count; i++) {
        if (codes[i] >>> 0 >= entries) throw wrongCode();
        for (let k = 0, from = codes[i] * width; k < width; k++) bytes[to++] = source[from + k];
      }
    }
    this.count += count;
  }

  spread(validity: Uint8Array, length: number): void {
    const width = this.leaf.widthBytes;
    if (width % 4 === 0) spreadWords(this.#words, width >> 2, this.count, validity, length);
    else spreadWords(this.bytes, width, this.count, validity, length);
  }
}

function spreadWords(
  values: Int32Array | Uint8Array,
  perValue: number,
  count: number,
  validity: Uint8Array,
  length: number,
): void {
  let from = count * perValue;
  for (let row = length - 1, to = length * perValue; to > from; row--) {
    if (validity[row >> 3] & (1 << (row & 7))) {
      for (let k = 0; k < perValue; k++) values[--to] = values[--from];
    } else for (let k = 0; k < perValue; k++) values[--to] = 0;
  }
}

/** Byte arrays of any length. */
export class BinaryReader extends ValueReader {
  #view = viewOf(NO_BYTES);
  #dictionary = NO_BYTES;
  #dictionaryView = this.#view;
  #dictionaryOffsets = NO_WORDS;
  #longestEntry = 0;
  /** The size of the batch before, as a guess at that of the next. */
  #usedBytes = 0;

  startBatch(capacity: number, memory: Allocator): void {
    this.memory = memory;
    this.count = 0;
    this.offsets = memory.array(Int32Array, capacity + 1);
    this.bytes = memory.array(Uint8Array, Math.ceil(this.#usedBytes * 1.125) + SLACK_BYTES);
    this.#view = viewOf(this.bytes);
    this.#usedBytes = 0;
  }

  reserve(capacity: number): void {
    if (capacity < this.offsets.length) return;
    this.offsets = grow(this.offsets, Math.max(capacity + 1, this.offsets.length * 2), this.memory);
  }

  #reserveBytes(sizeBytes: number): void {
    if (checkOffset(sizeBytes + SLACK_BYTES) <= this.bytes.length) return;
    const grown = Math.max(sizeBytes + SLACK_BYTES, Math.min(2 ** 31, this.bytes.length * 2));
    this.bytes = grow(this.bytes, grown, this.memory);
    this.#view = viewOf(this.bytes);
  }

  setDictionary(bytes: Uint8Array, count: number): void {
    if (count * 4 > bytes.length) throw endsEarly();
    const offsetBytes = (count + 1) * 4;
    const all = this.dictionaryScratch.bytes(offsetBytes + bytes.length + SLACK_BYTES);
    // Entries stay where the page has them, so each starts four bytes after its offset.
    const offsets = this.#dictionaryOffsets = new Int32Array(all.buffer, 0, count + 1);
    this.#dictionary = all.subarray(offsetBytes);
    this.#dictionary.set(bytes);
    const view = this.#dictionaryView = viewOf(this.#dictionary);
    let longest = 0;
    offsets[0] = 0;
    for (let i = 0, at = 0; i < count; i++) {
      const length = view.getInt32(at, true);
      if (length < 0 || at + 4 + length > bytes.length) throw endsEarly();
      if (length > longest) longest = length;
      offsets[i + 1] = at += 4 + length;
    }
    this.#longestEntry = longest;
    this.dictionaryLength = count;
  }

  protected appendPlain(count: number): void {
    const { plain, offsets } = this;
    const source = viewOf(plain);
    const end = plain.length;
    let { position: from, count: row } = this;
    let to = offsets[row];
    let target = this.#view;
    let room = this.bytes.length - SLACK_BYTES;
    for (const last = row + count; row < last;) {
      const length = source.getInt32(from, true);
      from += 4;
      if (length < 0 || length > end - from) throw endsEarly();
      if (length > room - to) {
        this.#reserveBytes(to + length);
        target = this.#view;
        room = this.bytes.length - SLACK_BYTES;
      }
      if (length > LONG_VALUE_BYTES || from + length + 4 > end) {
        this.bytes.set(plain.subarray(from, from + length), to);
      } else {
        for (let k = 0; k < length; k += 4) {
          target.setInt32(to + k, source.getInt32(from + k, true), true);
        }
      }
      from += length;
      offsets[++row] = to += length;
    }
    this.position = from;
    this.count = row;
    this.#usedBytes = to;
  }

  protected appendCodes(count: number): void {
    const { offsets, dictionaryLength: entries } = this;
    const starts = this.#dictionaryOffsets;
    const source = this.#dictionaryView;
    let row = this.count;
    let to = offsets[row];
    let neededBytes = count * this.#longestEntry;
    if (this.#longestEntry > LONG_VALUE_BYTES) {
      neededBytes = 0;
      for (let i = 0; i < count; i++) {
        if (codes[i] >>> 0 >= entries) throw wrongCode();
        neededBytes += starts[codes[i] + 1] - starts[codes[i]] - 4;
      }
    }
    this.#reserveBytes(to + neededBytes);
    const target = this.#view;
    for (let i = 0; i < count; i++) {
      const code = codes[i];
      if (code >>> 0 >= entries) throw wrongCode();
      const from = starts[code] + 4;
      const length = starts[code + 1] - from;
      if (length > LONG_VALUE_BYTES) {
        this.bytes.set(this.#dictionary.subarray(from, from + length), to);
      } else {
        target.setInt32(to, source.getInt32(from, true), true);
        for (let k = 4; k < length; k += 4) {
          target.setInt32(to + k, source.getInt32(from + k, true), true);
        }
      }
      offsets[++row] = to += length;
    }
    this.count = row;
    this.#usedBytes = to;
  }

  spread(validity: Uint8Array, length: number): void {
    const { offsets } = this;
    for (let row = length - 1, from = this.count; row >= from; row--) {
      offsets[row + 1] = offsets[from];
      from -= (validity[row >> 3] >> (row & 7)) & 1;
    }
  }
}
