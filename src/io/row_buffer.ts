import { Arena, type Batch, batchSizeBytes, concatBatches, copyBatch } from "../columns/mod.ts";
import type { Type } from "../types/mod.ts";

/** Gathers rows for a format that stores them in large groups. Its memory is used again. */
export class RowBuffer {
  rows = 0;
  sizeBytes = 0;
  #batches: Batch[] = [];
  readonly #memory = new Arena();

  constructor(readonly types: readonly Type[]) {}

  /** Copies the rows. */
  add(batch: Batch): void {
    if (batch.length === 0) return;
    if (this.rows === 0) this.#memory.reset();
    this.#batches.push(copyBatch(batch, this.#memory));
    this.rows += batch.length;
    this.sizeBytes += batchSizeBytes(batch);
  }

  /** Empties the buffer. The batches stay valid until rows are next added. */
  take(): Batch[] {
    this.rows = this.sizeBytes = 0;
    return this.#batches.splice(0);
  }

  /** As {@link take}, but end to end. */
  takeJoined(): Batch {
    const batches = this.take();
    return batches.length === 1 ? batches[0] : concatBatches(this.types, batches, this.#memory);
  }
}
