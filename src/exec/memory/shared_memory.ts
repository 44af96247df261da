import { collectGarbage } from "../../host/mod.ts";
import { type BlockPool, PooledMemory } from "./pooled_memory.ts";

/** Data smaller than this is cheaper to copy to a worker than to share. */
export const SHARING_THRESHOLD_BYTES = 1 << 20;

const MIN_BYTES_BETWEEN_COLLECTIONS = 128 << 20;

// Deno's collector does not count shared buffers, and a worker that has seen one may hold it for
// ever. So a block is never dropped: it is handed out again.
const freeBlocks: ArrayBufferLike[] = [];
const leaseEras = new WeakMap<ArrayBufferLike, number>();
let era = 0;

/** Memory whose owner, such as a collected frame, has no moment at which it is known to be done. */
let adopted: { owner: WeakRef<object>; memory: PooledMemory }[] = [];
let adoptedBytes = 0;
let collectAtBytes = MIN_BYTES_BETWEEN_COLLECTIONS;

const SHARED_BLOCKS: BlockPool = {
  reuse(sizeBytes) {
    const findFree = (): number => freeBlocks.findLastIndex((one) => one.byteLength === sizeBytes);
    if (findFree() < 0) reclaim();
    return findFree() < 0 ? undefined : leased(freeBlocks.splice(findFree(), 1)[0]);
  },
  create: (sizeBytes) => leased(new SharedArrayBuffer(sizeBytes)),
  giveBack(block) {
    if (leaseEras.get(block) === era) freeBlocks.push(block);
  },
};

/** Memory that every thread can read. */
export function sharedMemory(): PooledMemory {
  return new PooledMemory(SHARED_BLOCKS);
}

/** Releases the memory some time after `owner` has become garbage. */
export function releaseWith(owner: object, memory: PooledMemory): void {
  if (memory.sizeBytes === 0) return;
  adopted.push({ owner: new WeakRef(owner), memory });
  adoptedBytes += memory.sizeBytes;
}

/** Native code on another thread still reads some block, so none now in use may be used again. */
export function retireLeasedBlocks(): void {
  era++;
}

function leased(block: ArrayBufferLike): ArrayBufferLike {
  leaseEras.set(block, era);
  return block;
}

function reclaim(): void {
  if (adoptedBytes < collectAtBytes) return;
  collectGarbage();
  adopted = adopted.filter(({ owner, memory }) => {
    if (owner.deref()) return true;
    adoptedBytes -= memory.sizeBytes;
    memory.release();
    return false;
  });
  collectAtBytes = adoptedBytes + Math.max(MIN_BYTES_BETWEEN_COLLECTIONS, adoptedBytes / 2);
}
