import { appendToFile, temporaryPath } from "../../host/file_writing.ts";
import type { StoredFile } from "./store.ts";

const MAX_MEMORY_BYTES = 64 << 20;
/** From this size, sharing the bytes with workers is better than copying them to each. */
const SHARED_BYTES = 1 << 20;

/** A snapshot of some bytes, as a file. */
export function holdBytes(parts: readonly Uint8Array[], path: string): StoredFile {
  const sizeBytes = parts.reduce((sum, part) => sum + part.length, 0);
  const Buffer = sizeBytes >= SHARED_BYTES ? SharedArrayBuffer : ArrayBuffer;
  const bytes = new Uint8Array(new Buffer(sizeBytes));
  parts.reduce((position, part) => (bytes.set(part, position), position + part.length), 0);
  return { store: "local", path, address: "", sizeBytes, bytes };
}

/** Keeps what can be read only from start to end: in memory if it is small, else on disk. */
export async function spool(
  stream: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  path: string,
  memoryBytes = MAX_MEMORY_BYTES,
): Promise<StoredFile> {
  const parts: Uint8Array[] = [];
  let sizeBytes = 0;
  let address: string | undefined;
  for await (const part of stream) {
    parts.push(part);
    sizeBytes += part.length;
    if (sizeBytes <= Math.min(memoryBytes, MAX_MEMORY_BYTES)) continue;
    appendToFile(address ??= temporaryPath(), parts.splice(0), `a temporary copy of ${path}`);
  }
  return address ? { store: "local", path, address, sizeBytes } : holdBytes(parts, path);
}
