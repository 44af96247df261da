import { preview } from "../../support/mod.ts";
import { type Type, typeName } from "../../types/mod.ts";
import { allocateBits, copyBits } from "../bits.ts";
import { type Column, makeColumn } from "../column.ts";
import { type Allocator, grow } from "../memory.ts";

/** A JS value that a type cannot hold. Whoever knows the column and row turns it into an error. */
export class Misfit extends Error {
  readonly value: unknown;

  constructor(value: unknown, type: Type, reason?: string) {
    super(`${preview(value)} does not fit ${typeName(type)}${reason ? ` (${reason})` : ""}`);
    this.value = value;
  }
}

/** Collects JS values into a column. Nothing is coerced: a wrong value throws {@link Misfit}. */
export abstract class Builder {
  readonly type: Type;
  length = 0;
  protected readonly memory: Allocator;
  protected capacity: number;
  /** Set bits mark nulls while building, so that a value costs no bookkeeping. */
  #nulls: Uint8Array | null = null;

  constructor(type: Type, capacity: number, memory: Allocator) {
    this.type = type;
    this.capacity = capacity;
    this.memory = memory;
  }

  /** Adds a value; `null` and `undefined` add a null. After a misfit the row is not added. */
  append(value: unknown): void {
    if (value === null || value === undefined) return this.appendNull();
    this.reserveRow();
    this.write(value);
    this.length++;
  }

  appendNull(): void {
    this.reserveRow();
    this.writeNull();
    this.#nulls ??= allocateBits(this.capacity, this.memory);
    this.#nulls[this.length >> 3] |= 1 << (this.length & 7);
    this.length++;
  }

  /** Adds each of the values. */
  appendAll(values: ArrayLike<unknown>): void {
    for (let i = 0; i < values.length; i++) this.append(values[i]);
  }

  /**
   * Where the values lie, for a generated loop that checks and writes them itself, and then sets
   * `length`. It is good for as many rows as the builder was made for.
   */
  get cells(): unknown {
    return null;
  }

  /** Forgets the rows from `length` on, such as the items of a list that turned out not to fit. */
  truncate(length: number): void {
    for (let row = length; this.#nulls !== null && row < this.length; row++) {
      this.#nulls[row >> 3] &= ~(1 << (row & 7));
    }
    this.length = length;
  }

  /** The column. It shares the builder's memory, so add nothing afterwards. */
  finish(): Column {
    let validity: Uint8Array | null = null;
    if (this.#nulls !== null || this.type.kind === "null") {
      validity = allocateBits(this.length, this.memory);
      copyBits(this.#nulls, 0, validity, 0, this.length);
      for (let i = 0; i < validity.length; i++) validity[i] ^= 255;
    }
    return makeColumn(this.type, this.length, { ...this.parts(), validity });
  }

  protected reserveRow(): void {
    if (this.length >= this.capacity) this.reserveRows(1);
  }

  protected reserveRows(count: number): void {
    if (this.length + count <= this.capacity) return;
    this.capacity = Math.max(16, this.capacity * 2, this.length + count);
    this.#nulls &&= grow(this.#nulls, Math.ceil(this.capacity / 8), this.memory);
    this.resize();
  }

  /** Stores a value at row `length`. */
  protected abstract write(value: unknown): void;
  /** Keeps the buffers in step when row `length` is null. */
  protected writeNull(): void {}
  /** Makes room for `capacity` rows. */
  protected resize(): void {}
  protected abstract parts(): Partial<Column>;
}
