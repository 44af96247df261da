import type { Batch } from "../../../columns/mod.ts";
import type { ScanContext, Split } from "../../../plan/source.ts";
import { quote, WeftError } from "../../../support/mod.ts";
import type { ByteReader } from "../../byte_reader.ts";
import { damagedFile } from "../../file_errors.ts";
import { ScratchLease } from "../../scratch.ts";
import { Region, Workspace } from "../../wasm/workspace.ts";
import { assemble } from "./assemble.ts";
import { InvalidText } from "./conversions.ts";
import { DECODERS } from "./decoding_kernels.ts";
import { LeafReader } from "./leaf_reader.ts";
import { type Leaf, leavesOf, type Node } from "./nodes.ts";
import { PageReader, Unsupported } from "./pages.ts";

/** Chunks this close together are fetched in one request. */
const MAX_GAP_BYTES = 1 << 16;
const MAX_REQUEST_BYTES = 16 << 20;
/** Wide rows come in shorter batches, so that a batch stays near this size. */
const BATCH_BYTES = 32 << 20;

/** Where one leaf of one row group lies. */
export interface Chunk {
  readonly start: number;
  readonly end: number;
  readonly codec: number;
  readonly values: number;
  readonly expandedBytes: number;
}

/** All that reading a row group needs, so that no other thread parses the footer. */
export interface RowGroup extends Split {
  readonly number: number;
  readonly rows: number;
  readonly columns: readonly { readonly name: string; readonly node: Node }[];
  /** By leaf index. */
  readonly chunks: ReadonlyMap<number, Chunk>;
}

/** Decodes a row group a batch at a time. It holds the stored chunks and a page of each leaf. */
export async function* readRowGroup(
  file: ByteReader,
  group: RowGroup,
  limit: number | null,
  { memory, batchSize }: ScanContext,
): AsyncGenerator<Batch> {
  const lease = new ScratchLease();
  const space = new Workspace(DECODERS);
  try {
    const chunks = [...group.chunks.values()];
    const stored = await fetchChunks(file, chunks, lease);
    const [scratch, storedPage] = [lease.take(), new Region(space)];
    const readerOf = (leaf: Leaf): LeafReader => {
      const chunk = group.chunks.get(leaf.index)!;
      const pages = new PageReader(stored.get(chunk)!, leaf, chunk, space, storedPage);
      return new LeafReader(pages, chunk.values, scratch);
    };
    const columns = group.columns.map(({ name, node }) => {
      const readers = new Map(leavesOf(node).map((leaf) => [leaf.index, readerOf(leaf)]));
      return { name, node, readers };
    });
    const forEachColumn = <Result>(step: (column: typeof columns[number]) => Result): Result[] =>
      columns.map((column) => {
        try {
          return step(column);
        } catch (error) {
          throw placed(
            error,
            file.label,
            `column ${quote(column.name)}, row group ${group.number}`,
          );
        }
      });
    const sizeBytes = chunks.reduce((sum, c) => sum + c.expandedBytes + c.values * 8, 1);
    const batchRows = Math.min(batchSize, Math.ceil(group.rows * BATCH_BYTES / sizeBytes));
    const wanted = Math.min(group.rows, limit ?? Infinity);
    for (let done = 0; done < wanted; done += batchRows) {
      const length = Math.min(batchRows, wanted - done);
      memory.reset();
      space.reclaim();
      // Columns are views of the workspace, so none is made while that may still grow.
      forEachColumn(({ readers }) => {
        for (const reader of readers.values()) {
          reader.read(length);
          if (done + length === group.rows && !reader.finished) {
            throw new Error("a column has more rows than its row group");
          }
        }
      });
      yield {
        length,
        columns: forEachColumn(({ node, readers }) => assemble(node, readers, length, memory)),
      };
    }
  } finally {
    space.release();
    lease.release();
  }
}

function placed(cause: unknown, label: string, place: string): WeftError {
  const at = `${label}, ${place}`;
  if (cause instanceof WeftError) return new WeftError(cause.code, `${at}: ${cause.message}`);
  if (cause instanceof InvalidText) {
    return new WeftError(
      "parse",
      `${at}: the text is not UTF-8. Give the column the type Uint8Array in the schema option.`,
    );
  }
  if (!(cause instanceof Unsupported)) return damagedFile(label, cause, place);
  return new WeftError(
    "parse",
    `${at}: Weft cannot read ${cause.message}. Write the file again without it, ` +
      "or leave the column out with exclude.",
  );
}

async function fetchChunks(
  file: ByteReader,
  chunks: readonly Chunk[],
  lease: ScratchLease,
): Promise<Map<Chunk, Uint8Array>> {
  const ranges: { start: number; end: number; chunks: Chunk[] }[] = [];
  for (const chunk of chunks.toSorted((a, b) => a.start - b.start)) {
    const last = ranges.at(-1);
    const joins = last && chunk.start - last.end <= MAX_GAP_BYTES &&
      (chunk.start < last.end || chunk.end - last.start <= MAX_REQUEST_BYTES);
    if (!joins) ranges.push({ start: chunk.start, end: chunk.end, chunks: [chunk] });
    else {
      last.end = Math.max(last.end, chunk.end);
      last.chunks.push(chunk);
    }
  }
  const stored = new Map<Chunk, Uint8Array>();
  // All must settle first: a read that is still under way would write into a released buffer.
  const results = await Promise.allSettled(ranges.map(async ({ start, end, chunks }) => {
    const bytes = lease.take().bytes(end - start);
    await file.readInto(bytes, start);
    for (const c of chunks) stored.set(c, bytes.subarray(c.start - start, c.end - start));
  }));
  for (const result of results) if (result.status === "rejected") throw result.reason;
  return stored;
}
