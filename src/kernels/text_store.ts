import type { HeapArena } from "./heap_arena.ts";
import type { Region } from "./region.ts";

/** The members of `TextStore` in assembly/support/cells.ts. */
const [NEXT, END, WANTED] = [0, 1, 2];
const FIRST_CHUNK_BYTES = 4 << 10;
const MAX_CHUNK_BYTES = 2 << 20;

/** Where kernels copy the long texts of keys and states. A text never moves. */
export class TextStore {
  /** What kernels know it by. */
  readonly address: number;
  readonly #owner: HeapArena;
  readonly #members: Uint32Array;
  readonly #chunks: Region[] = [];
  #chunksInUse = 0;
  #givenBytes = 0;

  /** It lasts until `owner` is released. */
  constructor(owner: HeapArena) {
    this.#owner = owner;
    this.address = owner.region().reserve(12);
    this.#members = owner.heap.view(Uint32Array, this.address, 3).fill(0);
  }

  get sizeBytes(): number {
    return this.#givenBytes - (this.#members[END] - this.#members[NEXT]);
  }

  /** Makes room for the text at which a kernel stopped. */
  grow(): void {
    const usual = Math.min(MAX_CHUNK_BYTES, Math.max(FIRST_CHUNK_BYTES, this.#givenBytes));
    const chunk = this.#chunks[this.#chunksInUse++] ??= this.#owner.region();
    this.#members[NEXT] = chunk.reserve(Math.max(usual, this.#members[WANTED]));
    this.#members[END] = chunk.address + chunk.capacity;
    this.#givenBytes += chunk.capacity;
  }

  /** Forgets every text, and keeps the memory. */
  clear(): void {
    this.#members.fill(0);
    this.#chunksInUse = this.#givenBytes = 0;
  }
}

/** Calls a kernel from row 0, and again from wherever it stops for room, until it gives `length`. */
export function withRoom(
  texts: TextStore | null,
  length: number,
  resume: (store: number, first: number) => number,
): void {
  for (let row = 0; (row = resume(texts?.address ?? 0, row)) < length;) texts!.grow();
}
