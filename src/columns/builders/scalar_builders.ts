import { isNumeric, type NumberStorageKind, storageOf, type Type } from "../../types/mod.ts";
import { allocateBits } from "../bits.ts";
import { type Column, NUMBER_LAYOUTS, type Values } from "../column.ts";
import { type Allocator, checkOffset, grow, SHORT_COPY_BYTES } from "../memory.ts";
import { type Whole, wholeRange, writeWhole } from "../whole_numbers.ts";
import { Builder, Misfit } from "./builder.ts";

const encoder = new TextEncoder();

export class NullBuilder extends Builder {
  protected write(value: unknown): void {
    throw new Misfit(value, this.type);
  }

  protected parts(): Partial<Column> {
    return {};
  }
}

export class ObjectBuilder extends Builder {
  readonly #objects: unknown[] = [];

  override get cells(): unknown[] {
    return this.#objects;
  }

  protected write(value: unknown): void {
    this.#objects[this.length] = value;
  }

  protected override writeNull(): void {
    this.write(null);
  }

  protected parts(): Partial<Column> {
    this.#objects.length = this.length;
    return { objects: this.#objects };
  }
}

export class BoolBuilder extends Builder {
  #bits = allocateBits(this.capacity, this.memory);

  override get cells(): Uint8Array {
    return this.#bits;
  }

  protected write(value: unknown): void {
    if (value === true) this.#bits[this.length >> 3] |= 1 << (this.length & 7);
    else if (value === false) this.#bits[this.length >> 3] &= ~(1 << (this.length & 7));
    else throw new Misfit(value, this.type);
  }

  protected override resize(): void {
    this.#bits = grow(this.#bits, Math.ceil(this.capacity / 8), this.memory);
  }

  protected parts(): Partial<Column> {
    return { values: this.#bits.subarray(0, Math.ceil(this.length / 8)) };
  }
}

abstract class NumberBuilder extends Builder {
  protected readonly words: number;
  protected values: Values;

  constructor(type: Type, capacity: number, memory: Allocator) {
    super(type, capacity, memory);
    const { Class, words } = NUMBER_LAYOUTS[storageOf(type).kind as NumberStorageKind];
    this.words = words;
    this.values = memory.array(Class, capacity * words);
  }

  override get cells(): Values {
    return this.values;
  }

  /** A typed array of the column's own kind, such as an embedding or an image, is copied whole. */
  override appendAll(values: ArrayLike<unknown>): void {
    const isOwnKind = this.words === 1 && values instanceof this.values.constructor &&
      isNumeric(this.type);
    if (!isOwnKind) return super.appendAll(values);
    this.reserveRows(values.length);
    this.values.set(values as Values, this.length);
    this.length += values.length;
  }

  protected override resize(): void {
    this.values = grow(this.values, this.capacity * this.words, this.memory);
  }

  protected parts(): Partial<Column> {
    return { values: this.values.subarray(0, this.length * this.words) };
  }
}

export class FloatBuilder extends NumberBuilder {
  protected write(value: unknown): void {
    if (typeof value !== "number") throw new Misfit(value, this.type);
    this.values[this.length] = value;
    if (Math.abs(this.values[this.length]) === Infinity && Math.abs(value) !== Infinity) {
      throw new Misfit(value, this.type, "out of range");
    }
  }
}

/** Builds any type that is stored as an integer. `convert` gives null for a value of the wrong kind. */
export class WholeBuilder extends NumberBuilder {
  readonly #convert: (value: unknown) => Whole | null;
  readonly #least: Whole;
  readonly #most: Whole;
  // Comparing a number with a bigint is slow, so numbers meet these instead.
  readonly #leastNumber: number;
  readonly #mostNumber: number;

  constructor(
    type: Type,
    capacity: number,
    memory: Allocator,
    convert: (value: unknown) => Whole | null,
  ) {
    super(type, capacity, memory);
    this.#convert = convert;
    [this.#least, this.#most] = wholeRange(type);
    [this.#leastNumber, this.#mostNumber] = [Number(this.#least), Number(this.#most)];
  }

  protected write(value: unknown): void {
    const whole = this.#convert(value);
    if (whole === null) throw new Misfit(value, this.type);
    const inRange = typeof whole === "number"
      ? whole >= this.#leastNumber && whole <= this.#mostNumber
      : whole >= this.#least && whole <= this.#most;
    if (!inRange) throw new Misfit(value, this.type, "out of range");
    if (this.words === 1) this.values[this.length] = Number(whole);
    else writeWhole(this.values as Int32Array, this.length, this.words, whole);
  }
}

/** Builds text and binary columns, from JS values or straight from bytes. */
export class BytesBuilder extends Builder {
  #offsets = this.memory.array(Int32Array, this.capacity + 1);
  #bytes = this.memory.array(Uint8Array, this.capacity * 8);
  readonly #isText = this.type.kind === "string";

  /** Adds a row that holds a range of bytes. For text, they are valid UTF-8. */
  appendBytes(source: Uint8Array, start: number, end: number): void {
    this.reserveRow();
    this.#writeBytes(source, start, end);
    this.length++;
  }

  /**
   * Adds texts that stand end to end in `joined`. `ends` has where each stops, or -1 for a null. If
   * one holds half a surrogate pair, it adds none and gives false.
   */
  appendJoined(joined: string, ends: Int32Array): boolean {
    this.reserveRows(ends.length);
    const [offsets, first] = [this.#offsets, this.length];
    const start = offsets[first];
    const bytes = this.#reserveBytes(start + joined.length * 3);
    const isAscii = encoder.encodeInto(joined, bytes.subarray(start)).written === joined.length;
    if (!isAscii && !joined.isWellFormed()) return false;
    for (let i = 0, at = start, units = 0; i < ends.length; i++) {
      const end = ends[i];
      if (isAscii && end >= 0) at = start + end;
      while (!isAscii && units < end) {
        const lead = bytes[at];
        units += lead < 0xf0 ? 1 : 2;
        at += lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
        // Two rows each hold half of this pair.
        if (units > end) return false;
      }
      offsets[first + i + 1] = at;
    }
    for (let i = 0; i < ends.length; i++) {
      if (ends[i] < 0) this.appendNull();
      else this.length++;
    }
    return true;
  }

  protected write(value: unknown): void {
    if (this.#isText && typeof value === "string") this.#writeText(value);
    else if (!this.#isText && value instanceof Uint8Array) this.#writeBytes(value, 0, value.length);
    else throw new Misfit(value, this.type);
  }

  protected override writeNull(): void {
    this.#offsets[this.length + 1] = this.#offsets[this.length];
  }

  protected override resize(): void {
    this.#offsets = grow(this.#offsets, this.capacity + 1, this.memory);
  }

  protected parts(): Partial<Column> {
    const offsets = this.#offsets.subarray(0, this.length + 1);
    return { offsets, values: this.#bytes.subarray(0, offsets[this.length]) };
  }

  #writeBytes(source: Uint8Array, start: number, end: number): void {
    let at = this.#offsets[this.length];
    const bytes = this.#reserveBytes(at + end - start);
    this.#offsets[this.length + 1] = at + end - start;
    if (end - start > SHORT_COPY_BYTES) bytes.set(source.subarray(start, end), at);
    else while (start < end) bytes[at++] = source[start++];
  }

  #writeText(text: string): void {
    const at = this.#offsets[this.length];
    const bytes = this.#reserveBytes(at + text.length * 3);
    let written = 0;
    if (text.length <= SHORT_COPY_BYTES) {
      for (; written < text.length; written++) {
        const code = text.charCodeAt(written);
        if (code > 127) break;
        bytes[at + written] = code;
      }
    }
    if (written < text.length) {
      written = encoder.encodeInto(text, bytes.subarray(at)).written;
      if (written > text.length && !text.isWellFormed()) {
        throw new Misfit(text, this.type, "it holds half a surrogate pair; see toWellFormed()");
      }
    }
    this.#offsets[this.length + 1] = at + written;
  }

  #reserveBytes(sizeBytes: number): Uint8Array {
    if (sizeBytes > this.#bytes.length) {
      const doubled = Math.min(this.#bytes.length * 2, 2 ** 31 - 1);
      this.#bytes = grow(this.#bytes, Math.max(checkOffset(sizeBytes), doubled), this.memory);
    }
    return this.#bytes;
  }
}

/** Builds any type that is stored as a fixed number of bytes. */
export class FixedBytesBuilder extends Builder {
  readonly #size = (storageOf(this.type) as { size: number }).size;
  readonly #convert: (value: unknown) => Uint8Array | null;
  #bytes = this.memory.array(Uint8Array, this.capacity * this.#size);

  constructor(
    type: Type,
    capacity: number,
    memory: Allocator,
    convert: (value: unknown) => Uint8Array | null,
  ) {
    super(type, capacity, memory);
    this.#convert = convert;
  }

  protected write(value: unknown): void {
    const bytes = this.#convert(value);
    if (bytes?.length !== this.#size) throw new Misfit(value, this.type);
    this.#bytes.set(bytes, this.length * this.#size);
  }

  protected override resize(): void {
    this.#bytes = grow(this.#bytes, this.capacity * this.#size, this.memory);
  }

  protected parts(): Partial<Column> {
    return { values: this.#bytes.subarray(0, this.length * this.#size) };
  }
}
