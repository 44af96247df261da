import type { Region } from "../../../kernels/mod.ts";
import type { ByteReader } from "../../byte_reader.ts";
import type { ScratchLease } from "../../scratch.ts";
import type { Chunk } from "./chunk_metadata.ts";
import { EndsEarly, endsEarly } from "./errors.ts";
import { Cursor, readStruct, type Struct } from "./thrift.ts";

/** Chunks this close together are fetched in one request. */
const MAX_GAP_BYTES = 1 << 16;
const MAX_REQUEST_BYTES = 16 << 20;
/** Reading this much more costs about as much as one more call, and brings the next header. */
const READ_AHEAD_BYTES = 4 << 10;

/** Fills `target` with the file's bytes from `position`, without waiting. */
export type Fill = (target: Uint8Array, position: number) => void;

/** A window on a column chunk, in the heap. Its bytes stay until another place is asked for. */
export class ChunkBytes {
  /** The part of the file that the window has room for, and how far it has been read. */
  #start = 0;
  #end = 0;
  #readEnd = 0;
  /** The address that the file's first byte would have. */
  #origin = 0;

  constructor(readonly chunk: Chunk, readonly fill: Fill, readonly window: Region) {}

  /** The address for the file's bytes at `position`. They are there once they have been reached. */
  place(position: number, sizeBytes: number): number {
    if (position + sizeBytes > this.chunk.end) throw endsEarly();
    if (position < this.#start || position > this.#readEnd || position + sizeBytes > this.#end) {
      const length = Math.min(sizeBytes + READ_AHEAD_BYTES, this.chunk.end - position);
      // What has been read ahead moves to the window's front.
      const keptBytes = position < this.#start ? 0 : Math.max(0, this.#readEnd - position);
      const keptAt = keptBytes && this.#origin + position - this.window.address;
      const front = this.window.reserve(length + 8, keptAt + keptBytes);
      // V8 copies into shared memory quickly only between places that are aligned alike.
      this.#origin = front + position % 8 - position;
      this.window.heap.kernels.copyBytes(this.#origin + position, front + keptAt, keptBytes);
      this.#start = position;
      this.#readEnd = position + keptBytes;
      this.#end = position + length;
    }
    return this.#origin + position;
  }

  /** Reads at least up to an address or to the window's end, and gives how far it now reaches. */
  reach(address: number): number {
    const [from, wanted] = [this.#readEnd, Math.min(address - this.#origin, this.#end)];
    if (from < wanted) {
      const end = Math.min(wanted + READ_AHEAD_BYTES, this.#end);
      this.fill(this.window.heap.view(Uint8Array, this.#origin + from, end - from), from);
      this.#readEnd = end;
    }
    return this.#origin + this.#readEnd;
  }

  /** The struct at `position`, and where it ends. Its binary members last as long as the window. */
  structAt(position: number): { struct: Struct; end: number } {
    for (let wantedBytes = 64;; wantedBytes = 4 * (this.#readEnd - position)) {
      const sizeBytes = Math.max(1, Math.min(wantedBytes, this.chunk.end - position));
      const start = this.place(position, sizeBytes);
      const end = this.reach(start + sizeBytes);
      const cursor = new Cursor(this.window.heap.view(Uint8Array, start, end - start));
      try {
        return { struct: readStruct(cursor), end: position + cursor.position };
      } catch (error) {
        if (!(error instanceof EndsEarly) || this.#readEnd === this.chunk.end) throw error;
      }
    }
  }
}

/**
 * A way to read the chunks without waiting. A file on disk is read only where a page is wanted. Any
 * other file's chunks are fetched now, in few requests.
 */
export async function openChunks(
  file: ByteReader,
  chunks: readonly Chunk[],
  lease: ScratchLease,
): Promise<Fill> {
  if (file.fillNow) return file.fillNow;
  const ranges: { start: number; end: number }[] = [];
  for (const { start, end } of chunks.toSorted((a, b) => a.start - b.start)) {
    const last = ranges.at(-1);
    const joins = last && start - last.end <= MAX_GAP_BYTES &&
      (start < last.end || end - last.start <= MAX_REQUEST_BYTES);
    if (joins) last.end = Math.max(last.end, end);
    else ranges.push({ start, end });
  }
  const fetched = ranges.map(({ start, end }) =>
    lease.take().bytes(end - start + start % 8).subarray(start % 8)
  );
  // All must settle first: a read that is still under way would write into a released buffer.
  const results = await Promise.allSettled(
    ranges.map(({ start }, i) => file.readInto(fetched[i], start)),
  );
  for (const result of results) if (result.status === "rejected") throw result.reason;
  return (target, position) => {
    const i = ranges.findLastIndex(({ start }) => start <= position);
    const from = position - ranges[i].start;
    target.set(fetched[i].subarray(from, from + target.length));
  };
}
