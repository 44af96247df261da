import type { Batch } from "../../../columns/mod.ts";
import { HeapArena } from "../../../kernels/mod.ts";
import type { ScanContext } from "../../../plan/source.ts";
import { quote } from "../../../support/mod.ts";
import type { ByteReader } from "../../byte_reader.ts";
import { damagedFile } from "../../file_errors.ts";
import { mayMatch, type ValueRange } from "../../pruning.ts";
import { ScratchLease } from "../../scratch.ts";
import { ChunkBytes, openChunks } from "./chunk_bytes.ts";
import { type Chunk, locateChunk, readChunkMetadata } from "./chunk_metadata.ts";
import { ColumnReader, type RowGroupContext } from "./column_reader.ts";
import { placed } from "./errors.ts";
import { LeafReader } from "./leaf_reader.ts";
import { leavesOf } from "./nodes.ts";
import { PageReader } from "./pages.ts";
import type { RowGroupSplit } from "./splits.ts";
import { chunkRange } from "./statistics.ts";
import { Cursor } from "./thrift.ts";

/** Wide rows come in shorter batches, so that a batch stays near this size. */
const BATCH_BYTES = 32 << 20;
/** A batch is longer than the query's usual ones only up to this size, which the caches still hold. */
const LONG_BATCH_BYTES = 4 << 20;

/** Gives a split as batches of deferred columns. Each leaf in use holds a page and its dictionary. */
export async function* readRowGroup(
  file: ByteReader,
  split: RowGroupSplit,
  limit: number | null,
  context: ScanContext,
): AsyncGenerator<Batch> {
  const chunks = chunksToRead(file, split, context);
  if (!chunks) return;
  const lease = new ScratchLease();
  const [lasting, memory] = [new HeapArena(), new HeapArena()];
  let batchStart = -1;
  try {
    const fill = await openChunks(file, [...chunks.values()], lease);
    const group: RowGroupContext = {
      rows: split.rows,
      memory,
      batchStart: () => batchStart,
      openLeaf(leaf) {
        const chunk = chunks.get(leaf.index)!;
        const bytes = new ChunkBytes(chunk, fill, lasting.region());
        return new LeafReader(new PageReader(leaf, chunk, bytes, lasting));
      },
    };
    const readers = split.columns.map(({ name, node }) =>
      new ColumnReader(
        node,
        group,
        (error) => placed(error, file.label, `column ${quote(name)}, row group ${split.number}`),
      )
    );
    let sizeBytes = 1;
    for (const { expandedBytes, values } of chunks.values()) {
      sizeBytes += expandedBytes + values * 8;
    }
    const rowsIn = (bytes: number): number => Math.ceil(split.rows * bytes / sizeBytes);
    const batchRows = Math.max(
      Math.min(context.batchSize, rowsIn(BATCH_BYTES)),
      Math.min(context.longBatchSize ?? 0, Math.floor(rowsIn(LONG_BATCH_BYTES) / 64) * 64),
    );
    const last = Math.min(split.end, limit ?? Infinity);
    for (batchStart = split.start; batchStart < last; batchStart += batchRows) {
      const end = Math.min(batchStart + batchRows, last);
      memory.reset();
      yield {
        length: end - batchStart,
        columns: readers.map((reader) => reader.defer(batchStart, end)),
      };
      for (const { failure } of readers) if (failure) throw failure;
    }
  } finally {
    batchStart = -1;
    memory.release();
    lasting.release();
    lease.release();
  }
}

/** The split's chunks by leaf index, or null if what the query has learnt by now rules it out. */
function chunksToRead(
  file: ByteReader,
  { columns, chunks }: RowGroupSplit,
  { runtimeFilters }: ScanContext,
): Map<number, Chunk> | null {
  try {
    const cursor = new Cursor(chunks);
    const metadata = new Map(
      columns.flatMap(({ node }) => leavesOf(node)).map((
        { index },
      ) => [index, readChunkMetadata(cursor, file.label)]),
    );
    const rangeOf = (wanted: string): ValueRange | null => {
      const { node, isOrdered } = columns.find(({ name }) => name === wanted) ?? {};
      if (node?.kind !== "leaf") return null;
      return chunkRange(node, metadata.get(node.index)!, isOrdered!, file);
    };
    if (!mayMatch(runtimeFilters?.() ?? [], rangeOf)) return null;
    return new Map(Array.from(metadata, ([index, one]) => [index, locateChunk(one, file)]));
  } catch (error) {
    throw damagedFile(file.label, error);
  }
}
