import type { Batch, Column } from "../../../columns/mod.ts";
import { HeapArena } from "../../../kernels/mod.ts";
import type { ScanContext, Split } from "../../../plan/source.ts";
import { quote } from "../../../support/mod.ts";
import type { ByteReader } from "../../byte_reader.ts";
import { ScratchLease } from "../../scratch.ts";
import { assemble } from "./assemble.ts";
import { type Chunk, ChunkBytes, openChunks } from "./chunk_bytes.ts";
import { placed } from "./errors.ts";
import { LeafReader } from "./leaf_reader.ts";
import { type Leaf, leavesOf, type Node } from "./nodes.ts";
import { PageReader } from "./pages.ts";

/** Wide rows come in shorter batches, so that a batch stays near this size. */
const BATCH_BYTES = 32 << 20;

/** All that reading a row group needs, so that no other thread parses the footer. */
export interface RowGroup extends Split {
  readonly number: number;
  readonly rows: number;
  readonly columns: readonly { readonly name: string; readonly node: Node }[];
  /** By leaf index. */
  readonly chunks: ReadonlyMap<number, Chunk>;
}

/** Decodes a row group a batch at a time. It holds a page and the dictionary of each leaf. */
export async function* readRowGroup(
  file: ByteReader,
  group: RowGroup,
  limit: number | null,
  { batchSize }: ScanContext,
): AsyncGenerator<Batch> {
  const lease = new ScratchLease();
  const [lasting, memory] = [new HeapArena(), new HeapArena()];
  try {
    const chunks = [...group.chunks.values()];
    const fill = await openChunks(file, chunks, lease);
    const readerOf = (leaf: Leaf): LeafReader => {
      const chunk = group.chunks.get(leaf.index)!;
      const bytes = new ChunkBytes(chunk, fill, lasting.region());
      return new LeafReader(new PageReader(leaf, chunk, bytes, lasting));
    };
    const columns = group.columns.map(({ name, node }) => {
      const readers = new Map(leavesOf(node).map((leaf) => [leaf.index, readerOf(leaf)]));
      return (start: number, end: number): Column => {
        try {
          for (const reader of readers.values()) {
            reader.startBatch();
            reader.append(start, end);
            if (end === group.rows && !reader.finished) {
              throw new Error("a column has more rows than its row group");
            }
          }
          return assemble(node, readers, end - start, memory);
        } catch (error) {
          throw placed(error, file.label, `column ${quote(name)}, row group ${group.number}`);
        }
      };
    });
    const sizeBytes = chunks.reduce((sum, c) => sum + c.expandedBytes + c.values * 8, 1);
    const batchRows = Math.min(batchSize, Math.ceil(group.rows * BATCH_BYTES / sizeBytes));
    const wanted = Math.min(group.rows, limit ?? Infinity);
    for (let start = 0; start < wanted; start += batchRows) {
      const end = Math.min(start + batchRows, wanted);
      memory.reset();
      yield { length: end - start, columns: columns.map((read) => read(start, end)) };
    }
  } finally {
    memory.release();
    lasting.release();
    lease.release();
  }
}
