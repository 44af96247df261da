import type { Loop } from "../../compile/mod.ts";
import type { Batches } from "../context.ts";
import { Partitions } from "../memory/partitions.ts";
import type { Query } from "../query.ts";
import type { Aggregation, PartialAggregate } from "./aggregation.ts";

/**
 * Gives an aggregation's results. A few groups are merged on this thread. Many have been handed on
 * by partition as `overflow`, and each partition is then merged on its own, on any thread.
 */
export async function* finishGroups(
  aggregation: Aggregation,
  overflow: Batches,
  partials: () => Promise<PartialAggregate[]>,
  query: Query,
): Batches {
  const partitions = new Partitions(query.budget);
  try {
    await partitions.addAll(overflow);
    for (const partial of await partials()) aggregation.merge(partial);
    if (partitions.isEmpty) return yield* aggregation.results(query);
    for await (const batch of aggregation.handOn()) partitions.add(batch);
    yield* mergePartitions(aggregation.loop, partitions, query);
  } finally {
    partitions.close();
  }
}

/** The results of groups that have been handed on. */
export function mergePartitions(loop: Loop, partitions: Partitions, query: Query): Batches {
  const step = { kind: "mergeGroups", loop, inputs: loop.inputs, outputs: [] } as const;
  return query.mapParcels(step, partitions.parcels());
}

/** Hands on every group in place of its result, for another machine to merge. */
export async function* handOnGroups(aggregation: Aggregation, overflow: Batches): Batches {
  yield* overflow;
  yield* aggregation.handOn();
}
