import type { ArrayClass, Block, Heap } from "./heap.ts";

/** Growing doubles a region, but adds no more than this beyond what is asked for. */
const MAX_SPARE_BYTES = 64 << 20;

/** A part of a heap that is used again and again, and moves to grow. `HeapArena.region` makes one. */
export class Region {
  address = 0;
  capacity = 0;
  readonly heap: Heap;
  #block: Block | null = null;

  constructor(heap: Heap) {
    this.heap = heap;
  }

  /**
   * Makes room for `sizeBytes` in all, keeps the first `keptBytes`, and gives the address. It also
   * moves away from memory that native code has kept, so call it before each overwriting.
   */
  reserve(sizeBytes: number, keptBytes = 0): number {
    const old = this.#block;
    const fits = sizeBytes <= this.capacity;
    if (old && fits && !this.heap.isHeld(old)) return this.address;
    const doubled = Math.min(this.capacity * 2, sizeBytes + MAX_SPARE_BYTES);
    const block = this.heap.allocate(fits ? this.capacity : Math.max(sizeBytes, doubled));
    if (old) {
      this.heap.kernels.copyBytes(block.address, old.address, Math.min(keptBytes, old.sizeBytes));
      this.heap.free(old);
    }
    this.#block = block;
    this.capacity = block.sizeBytes;
    return this.address = block.address;
  }

  /** Replaces the contents with a copy of the view, and gives the address. */
  put({ buffer, byteOffset, byteLength }: ArrayBufferView): number {
    this.reserve(byteLength);
    this.heap.bytes.set(new Uint8Array(buffer, byteOffset, byteLength), this.address);
    return this.address;
  }

  view<Array>(Class: ArrayClass<Array>, length: number): Array {
    return this.heap.view(Class, this.address, length);
  }

  /** Gives the memory back to the heap. The region can be used again. */
  release(): void {
    if (this.#block) this.heap.free(this.#block);
    this.#block = null;
    this.address = this.capacity = 0;
  }
}
