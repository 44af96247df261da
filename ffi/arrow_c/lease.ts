import { setTimeout } from "node:timers";
import { HELD_BUFFERS } from "../../src/columns/mod.ts";
import { heapOf } from "../../src/kernels/mod.ts";
import { addressOf, allocateLasting, type LastingMemory } from "../system.ts";
import { ARRAY, readWord } from "./structs.ts";

const FLAGS_PER_BLOCK = 256;
const SWEEP_INTERVAL_MS = 500;

/** The bytes that `release` callbacks set. Each belongs to one exported struct at a time. */
const spareFlags: LastingMemory[] = [];
/** Steps that wait for native code. Each says whether it is done. */
let waiting: (() => boolean)[] = [];
let sweepAtCount = 1;
let timerRuns = false;
let totalHeldBytes = 0;

/** What one exported array, with its children, has borrowed from JS. */
export class Lease {
  readonly #buffers = new Set<ArrayBufferLike>();
  readonly #heapViews: ArrayBufferView[] = [];
  readonly #flags: LastingMemory[] = [];
  readonly #childStructs: (Int32Array | null)[] = [];

  /** Keeps a view's buffer alive, and gives the view's address. */
  keep(view: ArrayBufferView): number {
    if (heapOf(view)) this.#heapViews.push(view);
    else this.#buffers.add(view.buffer);
    return addressOf(view);
  }

  /** The `private_data` of one more struct: a child's, or with null one that is handed over. */
  track(childStruct: Int32Array | null): number {
    const flag = takeFlag();
    this.#flags.push(flag);
    this.#childStructs.push(childStruct);
    return flag.address;
  }

  /** Whether the array has been released, and with it every child that was moved out of it. */
  get isReturned(): boolean {
    // Parents come last and must be read first: a child can move only until its parent's release.
    for (let i = this.#flags.length - 1; i >= 0; i--) {
      const child = this.#childStructs[i];
      const isOwned = child === null || readWord(child, ARRAY.release) === 0;
      if (isOwned && Atomics.load(this.#flags[i].bytes, 0) === 0) return false;
    }
    return true;
  }

  /** Ends the lease now or, if native code still has the array, holds its buffers and gives false. */
  end(): boolean {
    if (this.isReturned) {
      this.recycle();
      return true;
    }
    for (const buffer of this.#buffers) {
      if (!HELD_BUFFERS.has(buffer)) totalHeldBytes += buffer.byteLength;
      HELD_BUFFERS.set(buffer, (HELD_BUFFERS.get(buffer) ?? 0) + 1);
    }
    const releases = this.#heapViews.map(holdInHeap);
    retryLater(() => {
      if (!this.isReturned) return false;
      for (const release of releases) release();
      for (const buffer of this.#buffers) {
        const holders = HELD_BUFFERS.get(buffer)! - 1;
        if (holders > 0) HELD_BUFFERS.set(buffer, holders);
        else if (HELD_BUFFERS.delete(buffer)) totalHeldBytes -= buffer.byteLength;
      }
      this.recycle();
      return true;
    });
    return false;
  }

  /** Ends the lease after a failed call, which owes no release. */
  reclaim(): void {
    // Otherwise the flags are never used again, lest a late release end some other lease.
    if (this.isReturned) this.recycle();
  }

  /** Ends the lease of an array that native code has released, or has never seen. */
  recycle(): void {
    for (const flag of this.#flags) spareFlags.push(flag);
  }
}

/** Keeps a view's block of a kernel heap from reuse, and gives the step that ends that. */
function holdInHeap(view: ArrayBufferView): () => void {
  const heap = heapOf(view)!;
  const block = heap.hold(view.byteOffset);
  totalHeldBytes += view.byteLength;
  return () => {
    totalHeldBytes -= view.byteLength;
    if (block) heap.free(block);
  };
}

/** How much of this thread's memory native code has yet to release. */
export function heldBytes(): number {
  return totalHeldBytes;
}

/** Runs `step` at every sweep until it returns true. */
export function retryLater(step: () => boolean): void {
  waiting.push(step);
  // Sweeping when the list has doubled keeps the cost linear if nothing is ever released.
  if (waiting.length >= sweepAtCount) sweep();
  if (!timerRuns) sweepWhileWaiting();
}

/** Lets go of whatever native code has released since the last look. */
export function sweep(): void {
  waiting = waiting.filter((step) => !step());
  sweepAtCount = 2 * waiting.length + 1;
}

function sweepWhileWaiting(): void {
  timerRuns = waiting.length > 0;
  if (timerRuns) setTimeout(() => (sweep(), sweepWhileWaiting()), SWEEP_INTERVAL_MS).unref();
}

function takeFlag(): LastingMemory {
  if (spareFlags.length === 0) {
    const { address, bytes } = allocateLasting(FLAGS_PER_BLOCK);
    for (let i = 0; i < bytes.length; i++) {
      spareFlags.push({ address: address + i, bytes: bytes.subarray(i, i + 1) });
    }
  }
  const flag = spareFlags.pop()!;
  flag.bytes[0] = 0;
  return flag;
}
