import { Arena, type Batch, batchSizeBytes, copyBatch } from "../../columns/mod.ts";

/** A batch in one buffer of its own, which can be moved to another thread and back. */
export interface Parcel {
  readonly batch: Batch;
  readonly buffer: ArrayBuffer;
}

const MIN_BUFFER_BYTES = 1024;
const MAX_IDLE_BYTES = 64 << 20;

const idleBuffers: ArrayBuffer[] = [];
let idleBytes = 0;

/** Copies a batch into a reused buffer. */
export function pack(batch: Batch): Parcel {
  const sizeBytes = Math.max(MIN_BUFFER_BYTES, 2 ** Math.ceil(Math.log2(batchSizeBytes(batch))));
  const index = idleBuffers.findLastIndex((buffer) => buffer.byteLength === sizeBytes);
  const buffer = index < 0 ? new ArrayBuffer(sizeBytes) : idleBuffers.splice(index, 1)[0];
  if (index >= 0) idleBytes -= sizeBytes;
  return { batch: copyBatch(batch, new Arena(buffer, { zeroed: index < 0 })), buffer };
}

/** Takes back a parcel's buffer once nothing reads its batch. */
export function recycle(buffer: ArrayBuffer): void {
  idleBuffers.push(buffer);
  idleBytes += buffer.byteLength;
  while (idleBytes > MAX_IDLE_BYTES) idleBytes -= idleBuffers.shift()!.byteLength;
}
