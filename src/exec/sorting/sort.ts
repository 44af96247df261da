import {
  Arena,
  type Batch,
  batchSizeBytes,
  copyBatch,
  HEAP,
  splitBatch,
  takeBatch,
} from "../../columns/mod.ts";
import type { Batches } from "../context.ts";
import { pack, type Parcel, recycle } from "../memory/parcels.ts";
import type { SortNode } from "../planning/physical.ts";
import { type Query, wantingAll } from "../query.ts";
import { firstColumns, orderOf } from "./sort_batch.ts";
import { SortedRuns } from "./sorted_runs.ts";
import { TopRows } from "./top_rows.ts";

/** Sorts a stream, in memory or through disk. Equal rows keep their order. */
export async function* sortBatches(node: SortNode, query: Query): Batches {
  const input = wantingAll(query).run(node.input);
  const sorted = node.limit === null ? sortAll(node, input, query) : sortTop(node, input);
  for await (const batch of sorted) yield* splitBatch(batch, query.batchSize);
}

async function* sortTop({ keys, limit, width }: SortNode, input: Batches): Batches {
  const top = new TopRows(keys, limit!);
  for await (const batch of input) top.offer(batch);
  const best = top.best();
  if (best) yield firstColumns(best, width);
}

/** Threads sort pieces that fit their caches: first pieces of the input, then ranges of keys. */
async function* sortAll({ keys, fields, width }: SortNode, input: Batches, query: Query): Batches {
  const pieces = piecesOf(input, query.budget.pieceBytes);
  const runs = new SortedRuns(keys, query.budget);
  try {
    const first = await pieces.next();
    if (first.done) return;
    const second = await pieces.next();
    if (second.done) {
      const { batch, buffer } = first.value;
      yield takeBatch(firstColumns(batch, width), orderOf(batch, keys, HEAP), HEAP);
      return recycle(buffer);
    }
    const all = async function* (): AsyncIterable<Parcel> {
      yield* [first.value, second.value];
      yield* pieces;
    };
    const step = { kind: "sort", keys, inputs: fields, outputs: fields } as const;
    for await (const run of query.mapParcels(step, all())) runs.add(run);
    yield* query.mapParcels({ ...step, outputs: fields.slice(0, width) }, runs.ranges());
  } finally {
    runs.close();
    await pieces.return();
  }
}

async function* piecesOf(input: Batches, maxBytes: number): AsyncGenerator<Parcel, void> {
  const memory = new Arena();
  const parts: Batch[] = [];
  let heldBytes = 0;
  for await (const batch of input) {
    const sizeBytes = batchSizeBytes(batch);
    if (heldBytes + sizeBytes > maxBytes && parts.length > 0) {
      yield pack(parts.splice(0));
      memory.reset();
      heldBytes = 0;
    }
    parts.push(copyBatch(batch, memory));
    heldBytes += sizeBytes;
  }
  if (parts.length > 0) yield pack(parts);
}
