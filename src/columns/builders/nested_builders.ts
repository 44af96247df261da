import { quote } from "../../support/mod.ts";
import { storageOf, type Type, type TypeOfKind } from "../../types/mod.ts";
import type { Column } from "../column.ts";
import { type Allocator, checkOffset, grow } from "../memory.ts";
import { Builder, Misfit } from "./builder.ts";

/** Turns a value into the array or record that its storage holds, or null if it does not fit. */
export type ToStorage = (value: unknown) => unknown;

/** The parts of builders that hold other builders. */
abstract class NestedBuilder extends Builder {
  protected readonly children: readonly Builder[];
  readonly #toStorage: ToStorage;

  constructor(
    type: Type,
    capacity: number,
    memory: Allocator,
    children: Builder[],
    toStorage: ToStorage,
  ) {
    super(type, capacity, memory);
    this.children = children;
    this.#toStorage = toStorage;
  }

  override truncate(length: number): void {
    super.truncate(length);
    for (const child of this.children) child.truncate(this.childLength());
  }

  protected write(value: unknown): void {
    try {
      this.writeChildren(this.#toStorage(value), value);
    } catch (error) {
      this.truncate(this.length);
      throw error;
    }
  }

  protected parts(): Partial<Column> {
    return { children: this.children.map((child) => child.finish()) };
  }

  protected abstract writeChildren(stored: unknown, original: unknown): void;
  /** How many rows each child has when this builder has `length`. */
  protected abstract childLength(): number;
}

export class ListBuilder extends NestedBuilder {
  #offsets = this.memory.array(Int32Array, this.capacity + 1);

  protected writeChildren(items: unknown, original: unknown): void {
    if (!isArrayLike(items)) throw new Misfit(original, this.type);
    const [child] = this.children;
    child.appendAll(items);
    this.#offsets[this.length + 1] = checkOffset(child.length);
  }

  protected override writeNull(): void {
    this.#offsets[this.length + 1] = this.#offsets[this.length];
  }

  protected childLength(): number {
    return this.#offsets[this.length];
  }

  protected override resize(): void {
    this.#offsets = grow(this.#offsets, this.capacity + 1, this.memory);
  }

  protected override parts(): Partial<Column> {
    return { ...super.parts(), offsets: this.#offsets.subarray(0, this.length + 1) };
  }
}

export class FixedListBuilder extends NestedBuilder {
  readonly #size = (storageOf(this.type) as TypeOfKind<"fixedSizeList">).size;

  protected writeChildren(items: unknown, original: unknown): void {
    if (!isArrayLike(items)) throw new Misfit(original, this.type);
    if (items.length !== this.#size) {
      throw new Misfit(original, this.type, `its length is ${items.length}`);
    }
    this.children[0].appendAll(items);
  }

  protected override writeNull(): void {
    for (let i = 0; i < this.#size; i++) this.children[0].appendNull();
  }

  protected childLength(): number {
    return this.length * this.#size;
  }
}

export class StructBuilder extends NestedBuilder {
  readonly #names = (storageOf(this.type) as TypeOfKind<"struct">).fields.map(({ name }) => name);

  protected writeChildren(record: unknown, original: unknown): void {
    if (!isRecord(record)) throw new Misfit(original, this.type);
    const keys = Object.keys(record);
    for (let i = 0; i < keys.length; i++) {
      if (keys[i] === this.#names[i] || this.#names.includes(keys[i])) continue;
      throw new Misfit(original, this.type, `the type has no member ${quote(keys[i])}`);
    }
    for (let i = 0; i < this.#names.length; i++) {
      this.children[i].append(memberOf(record, this.#names[i]));
    }
  }

  protected override writeNull(): void {
    for (const child of this.children) child.appendNull();
  }

  protected childLength(): number {
    return this.length;
  }
}

/** A record's member, but never one that every object inherits, such as `constructor`. */
export function memberOf(record: object, name: string): unknown {
  if (name in Object.prototype && !Object.hasOwn(record, name)) return undefined;
  return (record as Record<string, unknown>)[name];
}

export function isArrayLike(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && !(value instanceof DataView));
}

/** Whether a value is an object of named members, and not a date, array, map, promise or the like. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === "[object Object]";
}
