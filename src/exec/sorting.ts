import { Arena, type Batch, concatBatches, copyBatch, HEAP, takeBatch } from "../columns/mod.ts";
import { sortedRows } from "../compile/mod.ts";
import { type Batches, pause, type RunContext } from "./context.ts";
import type { SortNode } from "./planning/physical.ts";

/** Sorts a stream. With a limit, it holds little more than that many rows at any time. */
export async function* sortBatches(node: SortNode, input: Batches, context: RunContext): Batches {
  const { keys, limit, width } = node;
  let parts: Batch[] = [];
  let heldRows = 0;
  const sortParts = (): { all: Batch; rows: Int32Array } => {
    const all = concatBatches(node.fields.map(({ type }) => type), parts.splice(0), HEAP);
    const rows = sortedRows(keys.map(({ column }) => all.columns[column]), keys, all.length);
    return { all, rows: rows.subarray(0, limit ?? undefined) };
  };

  for await (const batch of input) {
    parts.push(copyBatch(batch, HEAP));
    heldRows += batch.length;
    if (limit === null || heldRows < 2 * limit + context.batchSize) continue;
    const { all, rows } = sortParts();
    [parts, heldRows] = [[takeBatch(all, rows, HEAP)], rows.length];
  }

  const { all, rows } = sortParts();
  const payload = { length: all.length, columns: all.columns.slice(0, width) };
  const memory = new Arena();
  for (let start = 0; start < rows.length; start += context.batchSize) {
    memory.reset();
    yield takeBatch(payload, rows.subarray(start, start + context.batchSize), memory);
    await pause(context);
  }
}
