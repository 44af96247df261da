// A sort works in pieces that fit one thread's caches, so the same code runs in memory and through disk.
//
//   input ─▶ pieces ─▶ sorted runs ─▶ ranges of keys ─▶ output
//            (any thread sorts one)   (any thread sorts one)
//
// The runs wait, and spill if they must. Samples of them give splitters, which cut every run into
// slices. A range is one slice of each run, in the order of the runs. It is merged by the same stable
// radix sort that made the runs, which is faster than comparing the heads of many slices.

import { Arena, type Batch, copyBatch, splitBatch } from "../../columns/mod.ts";
import { HeapArena, withScratch } from "../../kernels/mod.ts";
import type { Batches } from "../context.ts";
import { pack, type Parcel, recycle } from "../memory/parcels.ts";
import type { SortNode } from "../planning/physical.ts";
import { type Query, wantingAll } from "../query.ts";
import { firstColumns, sortBatch, sortingBytes } from "./sort_batch.ts";
import { keysOf } from "./sort_keys.ts";
import { SortedRuns } from "./sorted_runs.ts";
import { TopN } from "./top_n.ts";

/** Sorts a stream, in memory or through disk. Equal rows keep their order. */
export async function* sortBatches(node: SortNode, query: Query): Batches {
  const input = wantingAll(query).run(node.input);
  const sorted = node.limit === null ? sortAll(node, input, query) : sortTop(node, input);
  for await (const batch of sorted) yield* splitBatch(batch, query.batchSize);
}

async function* sortTop({ keys, limit, width }: SortNode, input: Batches): Batches {
  const top = new TopN(keys, limit!);
  for await (const batch of input) {
    withScratch((scratch) => top.add(batch, top.candidates(keysOf(batch, keys), scratch)));
  }
  const best = top.best();
  if (best) yield firstColumns(best, width);
}

/** The rows in sorted order, in batches of about a piece. */
export async function* sortAll(
  { keys, fields, width }: Pick<SortNode, "keys" | "fields" | "width">,
  input: Batches | Iterable<Batch>,
  query: Query,
): Batches {
  const memory = new HeapArena();
  const pieces = piecesOf(input, query.budget.pieceBytes);
  const runs = new SortedRuns(keys, query.budget);
  try {
    const first = await pieces.next();
    if (first.done) return;
    const second = await pieces.next();
    if (second.done) {
      const { batch, buffer } = first.value;
      yield sortBatch(batch, keys, width, memory);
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
    memory.release();
    runs.close();
    await pieces.return();
  }
}

async function* piecesOf(
  input: Batches | Iterable<Batch>,
  maxBytes: number,
): AsyncGenerator<Parcel, void> {
  const memory = new Arena();
  const parts: Batch[] = [];
  let heldBytes = 0;
  for await (const batch of input) {
    const sizeBytes = sortingBytes(batch);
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
