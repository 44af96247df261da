import {
  type ArrayClass,
  type Batch,
  checkOffset,
  type Column,
  concatColumns,
  copyColumn,
  makeColumn,
  NUMBER_LAYOUTS,
  type Values,
} from "../../columns/mod.ts";
import { type HeapArena, heapOf, type Region } from "../../kernels/mod.ts";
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
    const { from, to } = staged(used, this.#values, this.#sizeBytes);
    if (from !== to) kernels.copyBytes(to, from, used.byteLength);
    if (this.#offsets) {
      const { from, to } = staged(offsets.subarray(0, length + 1), this.#offsets, this.#length * 4);
      kernels.shiftOffsets(from, length + 1, this.#sizeBytes - offsets[0], to);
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

/**
 * Makes room for the view behind a region's `usedBytes`, and gives that address and one at which a
 * kernel can read it. V8 copies shared memory fast only between places that are aligned alike, so a
 * view from outside the heap is put up to 7 bytes further on.
 */
function staged(view: Values, region: Region, usedBytes: number): { from: number; to: number } {
  const { buffer, byteOffset, byteLength } = view;
  const to = region.reserve(usedBytes + byteLength, usedBytes) + usedBytes;
  if (heapOf(view) === region.heap) return { from: byteOffset, to };
  const from = to + (8 + byteOffset % 8 - to % 8) % 8;
  region.heap.bytes.set(new Uint8Array(buffer, byteOffset, byteLength), from);
  return { from, to };
}
