import { type Batch, batchSizeBytes, copyBatch, HEAP } from "../../columns/mod.ts";
import type { SourceRef } from "../../plan/mod.ts";
import { plural } from "../../support/mod.ts";
import type { Field } from "../../types/mod.ts";
import type { PooledMemory } from "./pooled_memory.ts";
import { releaseWith, sharedMemory, SHARING_THRESHOLD_BYTES } from "./shared_memory.ts";

/** Rows in memory, by the ref that stands for them in plans. They live as long as the ref does. */
const tables = new WeakMap<SourceRef, readonly Batch[]>();

/** A table that holds copies of the batches. */
export function tableOf(fields: readonly Field[], batches: Iterable<Batch>): SourceRef {
  const memory = sharedMemory();
  return register(fields, Array.from(batches, holder(memory)), memory);
}

/** A table that holds copies of a stream's batches. */
export async function collectTable(
  fields: readonly Field[],
  batches: AsyncIterable<Batch>,
): Promise<SourceRef> {
  const memory = sharedMemory();
  try {
    return register(fields, await holdBatches(batches, memory), memory);
  } catch (error) {
    memory.release();
    throw error;
  }
}

/** The rows of a table in memory, or undefined for any other source. Hold the ref while using them. */
export function tableBatches(ref: SourceRef): readonly Batch[] | undefined {
  return tables.get(ref);
}

/** Copies of a stream's batches. */
async function holdBatches(
  batches: AsyncIterable<Batch>,
  memory: PooledMemory,
): Promise<Batch[]> {
  const hold = holder(memory);
  const held: Batch[] = [];
  for await (const batch of batches) held.push(hold(batch));
  return held;
}

/** Copies batches: to the heap while they add up to little, and then to shared memory. */
function holder(memory: PooledMemory): (batch: Batch) => Batch {
  let sizeBytes = 0;
  return (batch) => {
    sizeBytes += batchSizeBytes(batch);
    return copyBatch(batch, sizeBytes > SHARING_THRESHOLD_BYTES ? memory : HEAP);
  };
}

function register(fields: readonly Field[], batches: Batch[], memory: PooledMemory): SourceRef {
  const rows = batches.reduce((total, { length }) => total + length, 0);
  const ref = { format: "memory", label: `(${plural(rows, "row")})`, fields, estimatedRows: rows };
  tables.set(ref, batches);
  releaseWith(ref, memory);
  return ref;
}
