import { type Batch, batchSizeBytes, residentView } from "../../columns/mod.ts";
import type { HeapArena } from "../../kernels/mod.ts";
import type { SortColumn, SortStep } from "../planning/physical.ts";
import type { Operator, StepContext } from "../steps/operator.ts";
import { permuted } from "./permute.ts";
import { PieceBuilder } from "./piece_builder.ts";
import { keysOf } from "./sort_keys.ts";
import { sortedRows, takeRows } from "./sorted_rows.ts";

/** What sorting needs for each row, besides the row. */
const WORK_BYTES_PER_ROW = 20;

/** The memory that it takes to sort the batch. */
export function sortingBytes(batch: Batch): number {
  return batchSizeBytes(batch) + batch.length * WORK_BYTES_PER_ROW;
}

export function firstColumns({ length, columns }: Batch, count: number): Batch {
  return { length, columns: columns.slice(0, count) };
}

/** The batch's first `width` columns in sorted order. If they are so already, they are not copied. */
export function sortBatch(
  batch: Batch,
  keys: readonly SortColumn[],
  width: number,
  memory: HeapArena,
): Batch {
  const { rows, isUnchanged } = sortedRows(keysOf(batch, keys), keys, memory);
  const { length, columns } = firstColumns(batch, width);
  return { length, columns: isUnchanged ? columns : columns.map((c) => permuted(c, rows, memory)) };
}

/** Cuts each stream into pieces, and sorts each piece. */
export function sortOperator(step: SortStep, context: StepContext): Operator {
  const { keys, inputs, outputs, pieceBytes } = step;
  const memory = context.newArena();
  const piece = new PieceBuilder(inputs.map(({ type }) => type), context.newArena());
  const sorted = (batch: Batch): Batch => {
    memory.reset();
    return sortBatch(batch, keys, outputs.length, memory);
  };
  const [lasting, rankMemory] = [context.newArena(), context.newArena()];
  const ranks = step.ranks?.map((one) => one && residentView(one, lasting)) ?? [];
  const withRanks = ({ length, columns }: Batch): Batch => {
    rankMemory.reset();
    const ranked = columns.map((column, i) =>
      ranks[i]
        ? { ...column, values: takeRows(ranks[i], column.values as Int32Array, rankMemory) }
        : column
    );
    return { length, columns: ranked };
  };
  return async function* (input) {
    let heldBytes = 0;
    for await (const given of input) {
      const batch = withRanks(given);
      const sizeBytes = sortingBytes(batch);
      if (heldBytes + sizeBytes > pieceBytes && piece.length > 0) {
        yield sorted(piece.take());
        heldBytes = 0;
      }
      if (sizeBytes > pieceBytes) yield sorted(batch);
      else {
        piece.add(batch);
        heldBytes += sizeBytes;
      }
    }
    if (piece.length > 0) yield sorted(piece.take());
  };
}
