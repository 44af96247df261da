import {
  type Allocator,
  checkOffset,
  grow,
  HEAP,
  PREFETCH_ROWS,
  touchWords,
} from "../columns/mod.ts";
import { WeftError } from "../support/mod.ts";
import {
  copyKeyBytes,
  firstSlot,
  INLINE_KEY_BYTES,
  isOneInteger,
  type KeyLayout,
  sameBytes,
} from "./key_layout.ts";
import { compileFirstSlots, type MatchFirstSlots } from "./key_matching.ts";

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
const MAX_DIRECT_VALUE = 1 << 18;

const candidates = new Int32Array(PREFETCH_ROWS);
const missed = new Int32Array(PREFETCH_ROWS);

/** Numbers distinct keys from zero, in the order they are met. Generated loops do the lookups. */
export class KeyTable implements KeyTableData {
  slots: Int32Array = new Int32Array(2);
  shift = 31;
  entries: Int32Array = new Int32Array(0);
  heap: Uint8Array = new Uint8Array(0);
  count = 0;
  /** A shortcut for one integer key: at a small key's value, its number plus one, or zero. */
  direct: Int32Array = new Int32Array(0);
  /** How many keys the shortcut finds, and how many have been offered to it. */
  directCount = 0;
  #offeredCount = 0;
  #heapBytes = 0;
  #match: MatchFirstSlots | undefined;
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
    this.direct.fill(0);
    this.count =
      this.directCount =
      this.#offeredCount =
      this.#heapBytes =
        0;
  }

  /** A hash of each key that says nothing of its slot, so that a share of the keys fills a table evenly. */
  hashes(memory: Allocator): Int32Array {
    const hashes = memory.array(Int32Array, this.count);
    const { entries } = this, { stride } = this.#layout;
    for (let id = 0; id < hashes.length; id++) hashes[id] = entries[id * stride];
    return hashes;
  }

  /** Lets the shortcut find the keys that have come since the last call. */
  updateDirect(): void {
    if (!isOneInteger(this.#layout)) return;
    const { entries } = this, { stride, starts: [start] } = this.#layout;
    for (let id = this.#offeredCount; id < this.count; id++) {
      const at = id * stride, value = entries[at + start];
      let isSmall = entries[at + 1] === 0 && value >= 0 && value < MAX_DIRECT_VALUE;
      for (let word = start + 1; word < stride; word++) isSmall &&= entries[at + word] === 0;
      if (!isSmall) continue;
      if (value >= this.direct.length) {
        this.direct = grow(this.direct, 2 ** (32 - Math.clz32(value)), HEAP);
      }
      this.direct[value] = id + 1;
      this.directCount++;
    }
    this.#offeredCount = this.count;
  }

  /** Makes room to append that many entries. */
  reserveEntries(more: number): void {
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
  }

  /** Makes room for that many new keys, so that a loop never sees the arrays change. */
  reserve(more: number): void {
    this.reserveEntries(more);
    const { stride } = this.#layout;
    const wanted = this.count + more;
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
    copyKeyBytes(bytes, start, end - start, this.heap, place);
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
  merge(other: KeyEntries, memory: Allocator = HEAP): Int32Array {
    this.reserve(other.count);
    const ids = memory.array(Int32Array, other.count);
    for (let start = 0; start < ids.length; start += PREFETCH_ROWS) {
      const end = Math.min(ids.length, start + PREFETCH_ROWS);
      if (other.heap.length === 0) {
        this.#match ??= compileFirstSlots(this.#layout);
        this.#mergeSome(other, ids, this.#match(this, other.entries, start, end, ids, missed));
        continue;
      }
      this.#prefetch(other.entries, start, end);
      for (let i = start; i < end; i++) missed[i - start] = i;
      this.#mergeSome(other, ids, end - start);
    }
    return ids;
  }

  #prefetch(theirs: Int32Array, start: number, end: number): void {
    const { slots, shift } = this, { stride } = this.#layout;
    for (let i = start; i < end; i++) {
      candidates[i - start] = slots[firstSlot(theirs[Math.imul(i, stride)], shift)] - 1;
    }
    touchWords(this.entries, stride, candidates.fill(0, end - start), 0);
  }

  /** Searches for, or adds, the first `count` keys that `missed` lists. */
  #mergeSome(other: KeyEntries, ids: Int32Array, count: number): void {
    const { slots, entries, shift } = this, { stride } = this.#layout;
    const theirs = other.entries, hasLongKeys = other.heap.length > 0, mask = slots.length - 1;
    for (let next = 0; next < count; next++) {
      const i = missed[next], from = Math.imul(i, stride);
      let slot = firstSlot(theirs[from], shift) & mask, id = slots[slot] - 1;
      for (; id >= 0; slot = (slot + 1) & mask, id = slots[slot] - 1) {
        const at = Math.imul(id, stride);
        let word = 0;
        while (word < stride && entries[at + word] === theirs[from + word]) word++;
        if (hasLongKeys ? word > 0 && this.#matches(at, other, from) : word === stride) break;
      }
      if (id < 0) {
        slots[slot] = (id = this.count++) + 1;
        const at = Math.imul(id, stride);
        for (let word = 0; word < stride; word++) entries[at + word] = theirs[from + word];
        if (hasLongKeys) this.#storeLongKeys(at, other.heap);
      }
      ids[i] = id;
    }
  }

  #storeLongKeys(at: number, heap: Uint8Array): void {
    const { entries } = this;
    for (const start of this.#layout.bytesStarts) {
      const length = entries[at + start], place = entries[at + start + 2];
      if (length > INLINE_KEY_BYTES) {
        entries[at + start + 2] = this.store(heap, place, place + length);
      }
    }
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
}
