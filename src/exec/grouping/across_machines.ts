// An aggregation in two halves, with its groups' states travelling between them as rows.

import type { AggregatePlan } from "../../plan/mod.ts";
import type { Batches } from "../context.ts";
import { Partitions } from "../memory/partitions.ts";
import { lower } from "../planning/lowering.ts";
import type { Pipeline } from "../planning/physical.ts";
import type { Query } from "../query.ts";
import { mergePartitions } from "./finish_groups.ts";

/** The states of the groups in the plan's input, as scattered batches. A group may come repeatedly. */
export function groupStates(plan: AggregatePlan, query: Query): Batches {
  return query.run({ ...lower(plan) as Pipeline, givesStates: true });
}

/** The plan's rows, from every state that {@link groupStates} gave of some partitions, in order. */
export async function* mergeGroupStates(
  plan: AggregatePlan,
  states: Batches,
  query: Query,
): Batches {
  const partitions = new Partitions(query.budget);
  try {
    await partitions.addAll(states);
    yield* mergePartitions((lower(plan) as Pipeline).fragment.grouping!, partitions, query);
  } finally {
    partitions.close();
  }
}
