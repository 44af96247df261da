import { type Column, dictionaryColumn, makeColumn, nullColumn } from "../../../columns/mod.ts";
import type { HeapArena, Region } from "../../../kernels/mod.ts";
import { type StoredValues, toColumn } from "./conversions.ts";
import { toPlain } from "./delta.ts";
import { endsEarly, Unsupported } from "./errors.ts";
import { PHYSICAL } from "./nodes.ts";
import { ENCODING, type PageHeader, type PageReader } from "./pages.ts";
import { RunReader, type Span } from "./runs.ts";
import { BinaryBuffer, FixedBuffer, type PlainValues, type ValueBuffer } from "./value_buffers.ts";

interface ChunkDictionary {
  readonly stored: StoredValues;
  /** Converted and checked once for the chunk. */
  readonly entries: Column;
}

/**
 * Decodes a leaf's values, page after page, and keeps those of one batch. They stay as codes unless
 * the batch also has values from a page without codes. Booleans are codes that need no dictionary.
 */
export class ValueReader {
  readonly #pages: PageReader;
  readonly #memory: HeapArena;
  readonly #isBool: boolean;
  readonly #plain: ValueBuffer;
  /** The batch's codes, which come after its plain values. */
  readonly #codes: Region;
  #codeCount = 0;
  readonly #codeRuns: RunReader;
  #dictionary: ChunkDictionary | null = null;
  /** A page in some other encoding, rewritten as PLAIN. */
  readonly #rewritten: Region;
  #pageHasCodes = false;
  /** The page's values that are expanded and still to be read, unless it has codes. */
  readonly #atHand: PlainValues = { position: 0, end: 0, meanBytes: 0 };
  #pageEnd = 0;

  constructor(pages: PageReader) {
    this.#pages = pages;
    this.#memory = pages.memory;
    this.#isBool = pages.leaf.physical === PHYSICAL.bool;
    this.#plain = this.#newBuffer();
    this.#codes = pages.memory.region();
    this.#rewritten = pages.memory.region();
    this.#codeRuns = new RunReader(pages.memory);
  }

  startBatch(): void {
    this.#plain.count = this.#codeCount = 0;
  }

  /** Reads the dictionary if the page needs it. That must come first, since they share buffers. */
  prepareFor({ encoding }: PageHeader): void {
    const { dictionary: header, leaf } = this.#pages;
    if (this.#dictionary || !header || this.#isBool || !usesDictionary(encoding)) return;
    const { start, end } = this.#pages.read(header).values;
    const { count } = header;
    if (count * (leaf.physical === PHYSICAL.bytes ? 4 : leaf.widthBytes) > end - start) {
      throw endsEarly();
    }
    const stored = this.#readEntries({ start, end }, count);
    const entries = toColumn(leaf, stored, { length: count, validity: null }, this.#memory);
    this.#dictionary = { stored, entries };
  }

  #readEntries(page: Span, count: number): StoredValues {
    const { leaf, expander } = this.#pages;
    const expandedEnd = expander.reach(page.end);
    if (leaf.physical !== PHYSICAL.bytes && expander.keepPage()) {
      return { bytes: this.#memory.heap.view(Uint8Array, page.start, count * leaf.widthBytes) };
    }
    const buffer = this.#newBuffer();
    this.#startPlain(page, expandedEnd, count);
    this.#takePlain(count, (left) => buffer.appendPlain(this.#atHand, left));
    return buffer.finish(count, null);
  }

  startPage({ encoding, count }: PageHeader, values: Span): void {
    const { start, end } = values;
    this.#pageHasCodes = this.#isBool || usesDictionary(encoding);
    if (!this.#pageHasCodes && encoding === ENCODING.plain) {
      return this.#startPlain(values, start, count);
    }
    this.#pages.expander.reach(end);
    if (this.#isBool) {
      if (encoding === ENCODING.plain) this.#codeRuns.startBitmap(values);
      else if (encoding === ENCODING.runs) this.#codeRuns.start({ start: start + 4, end }, 1);
      else throw new Unsupported(`booleans in encoding ${encoding}`);
    } else if (this.#pageHasCodes) {
      const bitWidth = start < end ? this.#memory.heap.bytes[start] : 0;
      this.#codeRuns.start({ start: start + 1, end }, bitWidth);
    } else {
      const plain = start === end
        ? values
        : toPlain(this.#pages.leaf, encoding, values, count, this.#rewritten);
      this.#startPlain(plain, plain.end, count);
    }
  }

  skip(count: number): void {
    if (this.#pageHasCodes) this.#codeRuns.skip(count);
    else this.#takePlain(count, (left) => this.#plain.skipPlain(this.#atHand, left));
  }

  append(count: number): void {
    if (count === 0) return;
    if (!this.#pageHasCodes) {
      this.#flattenCodes();
      return this.#takePlain(count, (left) => this.#plain.appendPlain(this.#atHand, left));
    }
    const usedBytes = 4 * this.#codeCount;
    const codes = this.#codes.reserve(usedBytes + 4 * count, usedBytes) + usedBytes;
    this.#codeRuns.read(codes, count);
    const entries = this.#isBool ? 2 : this.#dictionary?.entries.length ?? 0;
    if (!this.#memory.kernels.areWordsBelow(codes, count, entries)) {
      throw new Error("a value refers to an entry that its dictionary lacks");
    }
    this.#codeCount += count;
  }

  /** The batch's values, one for each row that `validity` says has one. */
  finish(length: number, validity: Uint8Array | null, memory: HeapArena): Column {
    const { leaf } = this.#pages;
    if (leaf.type.kind === "null") return nullColumn(leaf.type, length, memory);
    const { kernels } = memory;
    const present = validity ? kernels.countBits(validity.byteOffset, length) : length;
    if (present !== this.#plain.count + this.#codeCount) {
      throw new Error("its levels disagree with its values");
    }
    const hasOnlyCodes = this.#plain.count === 0 && this.#dictionary?.entries.length;
    if (!this.#isBool && !hasOnlyCodes) {
      this.#flattenCodes();
      return toColumn(leaf, this.#plain.finish(length, validity), { length, validity }, memory);
    }
    const address = this.#codes.reserve(4 * length, 4 * present);
    if (validity) kernels.spreadValues(address, 4, present, validity.byteOffset, length);
    if (this.#isBool) {
      const values = memory.output(Uint8Array, Math.ceil(length / 8));
      kernels.levelsToBits(address, length, 1, values.byteOffset);
      return makeColumn(leaf.type, length, { validity, values });
    }
    const codes = this.#codes.view(Int32Array, length);
    return dictionaryColumn({ entries: this.#dictionary!.entries, codes }, validity, memory);
  }

  #startPlain({ start, end }: Span, expandedEnd: number, count: number): void {
    this.#atHand.meanBytes = (end - start) / count;
    this.#atHand.position = start;
    this.#atHand.end = expandedEnd;
    this.#pageEnd = end;
  }

  /** Has `take` go through the values at hand, and expands more of the page until it has them all. */
  #takePlain(count: number, take: (left: number) => number): void {
    const atHand = this.#atHand;
    while ((count -= take(count)) > 0) {
      if (atHand.end === this.#pageEnd) throw endsEarly();
      atHand.end = this.#pages.expander.reach(atHand.end + 1);
    }
  }

  #flattenCodes(): void {
    if (this.#codeCount === 0) return;
    this.#plain.appendEntries(this.#dictionary!.stored, this.#codes.address, this.#codeCount);
    this.#codeCount = 0;
  }

  #newBuffer(): ValueBuffer {
    const { physical, widthBytes } = this.#pages.leaf;
    if (physical === PHYSICAL.bytes) return new BinaryBuffer(this.#memory);
    return new FixedBuffer(widthBytes, this.#memory);
  }
}

function usesDictionary(encoding: number): boolean {
  return encoding === ENCODING.dictionary || encoding === ENCODING.plainDictionary;
}
