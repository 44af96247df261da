import { Arena, type Batch, splitBatch } from "../columns/mod.ts";
import { namesOf, type ScanRequest, type SourceRef, type Split } from "../plan/mod.ts";
import type { Batches, RunContext } from "./context.ts";
import { tableBatches } from "./memory/table.ts";
import { sourceOf } from "./sources.ts";

/** One piece of a fragment's input: a split to scan, or rows that are already in memory. */
export type Task = { readonly split: Split } | { readonly batch: Batch };

/** A fragment's input, in order. */
export interface Tasks {
  readonly items: AsyncIterable<Task>;
  /** Each batch is valid only until the next task is asked for. */
  readonly areFleeting: boolean;
}

/** A task of a table in memory has up to this many batches, so that messages are few. */
const BATCHES_PER_TASK = 8;

export function scanTasks(ref: SourceRef, request: ScanRequest, context: RunContext): Tasks {
  return {
    items: ref.format === "memory"
      ? tableTasks(ref, request, context)
      : splitTasks(ref, request, context),
    areFleeting: false,
  };
}

export function streamTasks(batches: Batches): Tasks {
  const items = async function* (): AsyncIterable<Task> {
    for await (const batch of batches) yield { batch };
  };
  return { items: items(), areFleeting: true };
}

async function* splitTasks(
  ref: SourceRef,
  request: ScanRequest,
  context: RunContext,
): AsyncIterable<Task> {
  const source = (await sourceOf(ref))!;
  for await (const split of source.splits(ref, request, { ...context, memory: new Arena() })) {
    yield { split };
  }
}

async function* tableTasks(
  ref: SourceRef,
  request: ScanRequest,
  { batchSize }: RunContext,
): AsyncIterable<Task> {
  const names = namesOf(ref.fields);
  const places = request.columns.map((name) => names.indexOf(name));
  for (const { length, columns } of tableBatches(ref)!) {
    const picked = { length, columns: places.map((place) => columns[place]) };
    for (const batch of splitBatch(picked, batchSize * BATCHES_PER_TASK)) yield { batch };
  }
}
