import {
  allocateBits,
  type Allocator,
  type Column,
  makeColumn,
  nullColumn,
  setBit,
  viewAs,
} from "../columns/mod.ts";
import { inlineForm } from "../expr/mod.ts";
import { storageOf, type Type } from "../types/mod.ts";
import { copyKeyBytes, INLINE_KEY_BYTES, type KeyLayout, keyWords } from "./key_layout.ts";
import type { KeyEntries } from "./key_table.ts";

/** One key of some consecutive entries. */
interface KeyRows extends Omit<KeyEntries, "count"> {
  /** The key's first word in the first entry. */
  readonly first: number;
  readonly stride: number;
  readonly length: number;
}

/** The keys numbered from `first` up to `end`, a column for each. Their layout marks nulls. */
export function keyColumns(
  { entries, heap }: KeyEntries,
  { stride, types, starts }: KeyLayout,
  [first, end]: readonly [number, number],
  memory: Allocator,
): Column[] {
  const length = end - first;
  return types.map((type, k) => {
    const rows = { entries, heap, stride, length, first: first * stride + starts[k] };
    const validity = validityOf(
      { ...rows, first: first * stride + 1 + (k >> 5) },
      1 << (k & 31),
      memory,
    );
    return { ...valuesOf(type, rows, memory), validity };
  });
}

function validityOf(
  { entries, first, stride, length }: KeyRows,
  bit: number,
  memory: Allocator,
): Uint8Array | null {
  let nulls = 0;
  for (let row = 0; row < length; row++) nulls |= entries[first + row * stride];
  if ((nulls & bit) === 0) return null;
  const validity = allocateBits(length, memory);
  for (let row = 0; row < length; row++) {
    if ((entries[first + row * stride] & bit) === 0) setBit(validity, row);
  }
  return validity;
}

function valuesOf(type: Type, rows: KeyRows, memory: Allocator): Column {
  const { entries, first, stride, length } = rows;
  const form = inlineForm(type);
  if (form === "bytes") return bytesOf(type, rows, memory);
  const column = nullColumn(type, length, memory);
  const { values } = column;
  if (form === "null") return column;
  if (form === "bool") {
    for (let row = 0; row < length; row++) {
      values[row >> 3] |= entries[first + row * stride] << (row & 7);
    }
    return column;
  }
  const width = keyWords(type);
  const isAsStored = values.byteLength === length * width * 4;
  const words = isAsStored ? viewAs(Int32Array, values) : memory.array(Int32Array, length * width);
  for (let word = 0; word < width; word++) {
    for (let row = 0; row < length; row++) {
      words[row * width + word] = entries[first + row * stride + word];
    }
  }
  if (!isAsStored) values.set(form === "float" ? viewAs(Float64Array, words) : words);
  return column;
}

function bytesOf(type: Type, rows: KeyRows, memory: Allocator): Column {
  const { entries, heap, first, stride, length } = rows;
  const storage = storageOf(type);
  const size = storage.kind === "fixedSizeBinary" ? storage.size : -1;
  const offsets = memory.array(Int32Array, length + 1);
  for (let row = 0; row < length; row++) {
    offsets[row + 1] = offsets[row] + (size < 0 ? entries[first + row * stride] : size);
  }
  const values = memory.array(Uint8Array, offsets[length]);
  const inline = viewAs(Uint8Array, entries.subarray(first, first + length * stride));
  for (let row = 0; row < length; row++) {
    const at = first + row * stride, count = entries[at], to = offsets[row];
    const isShort = count <= INLINE_KEY_BYTES;
    const source = isShort ? inline : heap,
      from = isShort ? (row * stride + 1) * 4 : entries[at + 2];
    copyKeyBytes(source, from, count, values, to);
  }
  return makeColumn(type, length, size < 0 ? { offsets, values } : { values });
}
