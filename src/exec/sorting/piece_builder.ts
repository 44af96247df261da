import {
  type ArrayClass,
  type Batch,
  checkOffset,
  type Column,
  concatColumns,
  copyArray,
  copyColumn,
  makeColumn,
  NUMBER_LAYOUTS,
  type Values,
} from "../../columns/mod.ts";
import type { HeapArena, Region } from "../../kernels/mod.ts";
import { NULL, storageOf, type Type } from "../../types/mod.ts";

/** Joins batches end to end in a heap. Numbers and text are copied only once, to where they stay. */
export class PieceBuilder {
  length = 0;
  readonly #memory: HeapArena;
  readonly #columns: ColumnBuilder[];

  /** The arena must be the builder's alone. */
  constructor(types: readonly Type[], memory: HeapArena) {
    this.#memory = memory;
    this.#columns = types.map((type) => {
      const { kind } = storageOf(type);
      const isFlat = kind in NUMBER_LAYOUTS || kind === "binary" || kind === "fixedSizeBinary";
      return isFlat ? new FlatBuilder(type, memory) : new PartsBuilder(type, memory);
    });
  }

  add({ length, columns }: Batch): void {
    if (this.length === 0) this.#memory.reset();
    columns.forEach((column, i) => this.#columns[i].add(column));
    this.length += length;
  }

  /** The rows so far, which are valid until more are added. */
  take(): Batch {
    const { length } = this;
    this.length = 0;
    return { length, columns: this.#columns.map((column) => column.take()) };
  }
}

interface ColumnBuilder {
  add(column: Column): void;
  take(): Column;
}

class PartsBuilder implements ColumnBuilder {
  readonly #type: Type;
  readonly #memory: HeapArena;
  readonly #parts: Column[] = [];

  constructor(type: Type, memory: HeapArena) {
    this.#type = type;
    this.#memory = memory;
  }

  add(column: Column): void {
    this.#parts.push(copyColumn(column, this.#memory));
  }

  take(): Column {
    return concatColumns(this.#type, this.#parts.splice(0), this.#memory);
  }
}

class FlatBuilder implements ColumnBuilder {
  readonly #type: Type;
  readonly #validity: PartsBuilder;
  readonly #values: Region;
  readonly #offsets: Region | null;
  readonly #Class: ArrayClass<Values>;
  readonly #perRow: number;
  #length = 0;
  #sizeBytes = 0;

  constructor(type: Type, memory: HeapArena) {
    const storage = storageOf(type);
    const layout = NUMBER_LAYOUTS[storage.kind as keyof typeof NUMBER_LAYOUTS];
    this.#type = type;
    this.#validity = new PartsBuilder(NULL, memory);
    this.#values = memory.region();
    this.#offsets = storage.kind === "binary" ? memory.region() : null;
    this.#Class = layout?.Class ?? Uint8Array;
    this.#perRow = "size" in storage ? storage.size : layout?.words;
  }

  add({ length, validity, values, offsets }: Column): void {
    const { kernels } = this.#values.heap;
    this.#validity.add(makeColumn(NULL, length, { validity }));
    const used = this.#offsets
      ? values.subarray(offsets[0], offsets[length])
      : values.subarray(0, length * this.#perRow);
    append(used, this.#values, this.#sizeBytes);
    if (this.#offsets) {
      const at = append(offsets.subarray(0, length + 1), this.#offsets, this.#length * 4);
      kernels.shiftOffsets(at, length + 1, this.#sizeBytes - offsets[0], at);
    }
    this.#length += length;
    this.#sizeBytes = checkOffset(this.#sizeBytes + used.byteLength);
  }

  take(): Column {
    const column = makeColumn(this.#type, this.#length, {
      validity: this.#validity.take().validity,
      values: this.#values.view(this.#Class, this.#sizeBytes / this.#Class.BYTES_PER_ELEMENT),
      offsets: this.#offsets?.view(Int32Array, this.#length + 1),
    });
    this.#length = this.#sizeBytes = 0;
    return column;
  }
}

/** Copies the view behind a region's `usedBytes`, and gives the address that it has there. */
function append(view: Values, region: Region, usedBytes: number): number {
  const address = region.reserve(usedBytes + view.byteLength, usedBytes) + usedBytes;
  copyArray(
    view,
    region.heap.view(view.constructor as ArrayClass<Values>, address, view.length),
    0,
  );
  return address;
}
