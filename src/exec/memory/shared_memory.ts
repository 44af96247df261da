import { aligned, type Allocator, Arena, type ArrayClass } from "../../columns/mod.ts";
import { collectGarbage } from "../../host/mod.ts";

/** Data smaller than this is cheaper to copy to a worker than to share. */
export const SHARING_THRESHOLD_BYTES = 1 << 20;

const BLOCK_BYTES = 4 << 20;
const MIN_BYTES_BETWEEN_COLLECTIONS = 128 << 20;

// Deno's collector does not count shared buffers, and a worker that has seen one may hold it for
// ever. So a block is never dropped: it is handed out again.
const freeBlocks: SharedArrayBuffer[] = [];

/** Memory whose owner, such as a collected frame, has no moment at which it is known to be done. */
let adopted: { owner: WeakRef<object>; memory: SharedMemory }[] = [];
let adoptedBytes = 0;
let collectAtBytes = MIN_BYTES_BETWEEN_COLLECTIONS;

/** Memory that every thread can read. It comes from a pool, and goes back by {@link release}. */
export class SharedMemory implements Allocator {
  readonly #blocks: SharedArrayBuffer[] = [];
  #arena = new Arena();
  #freeBytes = 0;

  array<Array>(Class: ArrayClass<Array>, length: number): Array {
    const sizeBytes = aligned(length * Class.BYTES_PER_ELEMENT);
    if (sizeBytes > BLOCK_BYTES / 2) return this.#lease(sizeBytes).array(Class, length);
    if (sizeBytes > this.#freeBytes) {
      [this.#arena, this.#freeBytes] = [this.#lease(BLOCK_BYTES), BLOCK_BYTES];
    }
    this.#freeBytes -= sizeBytes;
    return this.#arena.array(Class, length);
  }

  /** Gives every block back. No thread may read the arrays afterwards. */
  release(): void {
    freeBlocks.push(...this.#blocks.splice(0));
    [this.#arena, this.#freeBytes] = [new Arena(), 0];
  }

  /** Releases the memory some time after `owner` has become garbage. */
  releaseWith(owner: object): void {
    if (this.#blocks.length === 0) return;
    adopted.push({ owner: new WeakRef(owner), memory: this });
    adoptedBytes += this.#sizeBytes();
  }

  #sizeBytes(): number {
    return this.#blocks.reduce((total, block) => total + block.byteLength, 0);
  }

  #lease(sizeBytes: number): Arena {
    // Few sizes make reuse likely, and pages that are never touched cost nothing.
    const blockBytes = Math.max(BLOCK_BYTES, 2 ** Math.ceil(Math.log2(sizeBytes)));
    const findFree = (): number =>
      freeBlocks.findLastIndex((block) => block.byteLength === blockBytes);
    if (findFree() < 0) SharedMemory.#reclaim();
    const index = findFree();
    const block = index < 0 ? new SharedArrayBuffer(blockBytes) : freeBlocks.splice(index, 1)[0];
    this.#blocks.push(block);
    return new Arena(block, { zeroed: index < 0 });
  }

  static #reclaim(): void {
    if (adoptedBytes < collectAtBytes) return;
    collectGarbage();
    adopted = adopted.filter(({ owner, memory }) => {
      if (owner.deref()) return true;
      adoptedBytes -= memory.#sizeBytes();
      memory.release();
      return false;
    });
    collectAtBytes = adoptedBytes + Math.max(MIN_BYTES_BETWEEN_COLLECTIONS, adoptedBytes / 2);
  }
}
