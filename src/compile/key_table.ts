import {
  allocateBits,
  type Allocator,
  BytesBuilder,
  checkOffset,
  type Column,
  grow,
  HEAP,
  nullColumn,
  setBit,
  viewAs,
} from "../columns/mod.ts";
import { inlineForm } from "../expr/mod.ts";
import { WeftError } from "../support/mod.ts";
import { storageOf } from "../types/mod.ts";
import { firstSlot, INLINE_KEY_BYTES, type KeyLayout, keyWords, sameBytes } from "./key_layout.ts";

/** Some keys as plain data, which a table can merge. */
export interface KeyEntries {
  readonly entries: Int32Array;
  readonly heap: Uint8Array;
  readonly count: number;
}

/** A hash table's contents as plain data, which other threads can search. */
export interface KeyTableData extends KeyEntries {
  /** Open addressing: each slot holds a key's number plus one, or zero. */
  readonly slots: Int32Array;
  readonly shift: number;
}

const MAX_ENTRY_WORDS = 2 ** 30;

/** Numbers distinct keys from zero, in the order they are met. Generated loops do the lookups. */
export class KeyTable implements KeyTableData {
  slots: Int32Array = new Int32Array(2);
  shift = 31;
  entries: Int32Array = new Int32Array(0);
  heap: Uint8Array = new Uint8Array(0);
  count = 0;
  #heapBytes = 0;
  readonly #layout: KeyLayout;
  readonly #memory: Allocator;

  constructor(layout: KeyLayout, memory: Allocator = HEAP) {
    this.#layout = layout;
    this.#memory = memory;
  }

  /** The memory that its keys take. */
  get sizeBytes(): number {
    return this.count * (this.#layout.stride + 2) * 4 + this.#heapBytes;
  }

  /** Forgets the keys, and keeps the room. */
  clear(): void {
    this.slots.fill(0);
    this.count = this.#heapBytes = 0;
  }

  /** A hash of each key that says nothing of its slot, so that a share of the keys fills a table evenly. */
  hashes(memory: Allocator): Int32Array {
    const hashes = memory.array(Int32Array, this.count);
    const { entries } = this, { stride } = this.#layout;
    for (let id = 0; id < hashes.length; id++) hashes[id] = entries[id * stride];
    return hashes;
  }

  /** Makes room for that many new keys, so that a loop never sees the arrays change. */
  reserve(more: number): void {
    const { stride } = this.#layout;
    const wanted = this.count + more;
    if (wanted * stride > MAX_ENTRY_WORDS) {
      throw new WeftError(
        "limit",
        `There are too many distinct keys (over ${this.count}) to hold in memory. Filter first, or work in parts.`,
      );
    }
    if (wanted * stride > this.entries.length) {
      const doubled = Math.min(MAX_ENTRY_WORDS, this.entries.length * 2);
      this.entries = grow(this.entries, Math.max(wanted * stride, doubled), this.#memory);
    }
    if (wanted * 2 <= this.slots.length) return;
    const shift = this.shift = Math.clz32(wanted * 2 - 1);
    const slots = this.slots = this.#memory.array(Int32Array, 2 ** (32 - shift));
    for (let id = 0; id < this.count; id++) {
      let slot = firstSlot(this.entries[id * stride], shift);
      while (slots[slot] !== 0) slot = (slot + 1) & (slots.length - 1);
      slots[slot] = id + 1;
    }
  }

  /** Keeps a long key's bytes, and gives their place in the heap. */
  store(bytes: Uint8Array, start: number, end: number): number {
    const place = this.#heapBytes;
    this.#heapBytes = checkOffset(place + end - start);
    if (this.#heapBytes > this.heap.length) {
      this.heap = grow(
        this.heap,
        Math.min(2 ** 31 - 1, Math.max(1024, this.#heapBytes * 2)),
        this.#memory,
      );
    }
    for (let i = start, at = place; i < end; i++) this.heap[at++] = bytes[i];
    return place;
  }

  data(): KeyTableData {
    return {
      slots: this.slots,
      shift: this.shift,
      entries: this.entries,
      heap: this.heap.subarray(0, this.#heapBytes),
      count: this.count,
    };
  }

  /** Adds keys of this layout, and gives the number that each has here. */
  merge(other: KeyEntries): Int32Array {
    this.reserve(other.count);
    const { stride, bytesStarts } = this.#layout;
    const { slots, entries, shift } = this;
    const theirs = other.entries;
    const longStarts = other.heap.length > 0 ? bytesStarts : [];
    const ids = new Int32Array(other.count);
    for (let i = 0, from = 0; i < other.count; i++, from += stride) {
      let slot = firstSlot(theirs[from], shift);
      for (; slots[slot] !== 0; slot = (slot + 1) & (slots.length - 1)) {
        const at = (slots[slot] - 1) * stride;
        if (entries[at] === theirs[from] && this.#matches(at, other, from)) break;
      }
      if (slots[slot] === 0) {
        const at = this.count * stride;
        slots[slot] = ++this.count;
        for (let word = 0; word < stride; word++) entries[at + word] = theirs[from + word];
        for (let k = 0; k < longStarts.length; k++) {
          const start = at + longStarts[k], place = entries[start + 2];
          if (entries[start] <= INLINE_KEY_BYTES) continue;
          entries[start + 2] = this.store(other.heap, place, place + entries[start]);
        }
      }
      ids[i] = slots[slot] - 1;
    }
    return ids;
  }

  #matches(at: number, other: KeyEntries, from: number): boolean {
    const { stride, bytesStarts } = this.#layout;
    const [ours, theirs] = [this.entries, other.entries];
    for (let word = 1, k = 0; word < stride; word++) {
      // The third word of a long key is its place in a heap, so the bytes are compared instead.
      const isPlace = k < bytesStarts.length && word === bytesStarts[k] + 2 && ++k > 0 &&
        ours[at + word - 2] > INLINE_KEY_BYTES;
      const isSame = isPlace
        ? sameBytes(
          this.heap,
          ours[at + word],
          other.heap,
          theirs[from + word],
          ours[at + word - 2],
        )
        : ours[at + word] === theirs[from + word];
      if (!isSame) return false;
    }
    return true;
  }

  /** The keys numbered from `first` up to `end`, a column for each. */
  readKeys(first: number, end: number, memory: Allocator): Column[] {
    const { stride, types } = this.#layout;
    return types.map((_, k) => {
      const validity = allocateBits(end - first, memory);
      let hasNulls = false;
      for (let id = first; id < end; id++) {
        if (this.entries[id * stride + 1 + (k >> 5)] & (1 << (k & 31))) hasNulls = true;
        else setBit(validity, id - first);
      }
      return { ...this.#readValues(k, first, end, memory), validity: hasNulls ? validity : null };
    });
  }

  #readValues(k: number, first: number, end: number, memory: Allocator): Column {
    const { entries } = this;
    const { stride, types, starts } = this.#layout;
    const [type, length] = [types[k], end - first];
    const storage = storageOf(type);
    const form = inlineForm(type);
    const builder = storage.kind === "binary" ? new BytesBuilder(type, length, memory) : null;
    const column = nullColumn(type, builder ? 0 : length, memory);
    const { values } = column;
    const entryBytes = viewAs(Uint8Array, entries);
    const entryView = new DataView(entries.buffer, entries.byteOffset, entries.byteLength);
    const words = keyWords(type);
    for (let row = 0, at = first * stride + starts[k]; row < length; row++, at += stride) {
      if (form === "bytes") {
        const isShort = entries[at] <= INLINE_KEY_BYTES;
        const [bytes, start] = [
          isShort ? entryBytes : this.heap,
          isShort ? (at + 1) * 4 : entries[at + 2],
        ];
        if (builder) builder.appendBytes(bytes, start, start + entries[at]);
        else values.set(bytes.subarray(start, start + entries[at]), row * (values.length / length));
      } else if (form === "float") values[row] = entryView.getFloat64(at * 4, true);
      else if (form === "bool") values[row >> 3] |= entries[at] << (row & 7);
      else if (form !== "null") {
        for (let word = 0; word < words; word++) values[row * words + word] = entries[at + word];
      }
    }
    return builder ? builder.finish() : column;
  }
}
