import { type Allocator, type Batch, takeBatch } from "../../columns/mod.ts";
import {
  accumulatorOf,
  firstTryRunner,
  type GroupStates,
  type GroupUse,
  type KeyLayout,
  KeyTable,
  type Loop,
  type LoopResult,
  loopRunner,
} from "../../compile/mod.ts";
import { fieldsRead } from "../planning/wiring.ts";

/** Finds each row's group and updates its states. It gives the loop's outputs and the groups' numbers. */
export type UpdateGroups = (batch: Batch, memory: Allocator) => LoopResult;

const MAX_MISSED_SHARE = 0.25;
const BATCHES_AFTER_MISSING = 8;

/** In one loop, which is fastest while the groups fit the caches. */
export function fusedUpdates(loop: Loop, table: KeyTable, states: GroupStates): UpdateGroups {
  const run = loopRunner(loop);
  const target = { table, states };
  const { keys, aggregates } = loop.keyUse as GroupUse;
  if (keys.length === 0 || !aggregates.every(accumulatorOf)) {
    return (batch, memory) => run(batch, memory, target);
  }
  const tryFirst = firstTryRunner(loop);
  let batchesWithout = 1;
  return (batch, memory) => {
    if (batchesWithout-- > 0) return run(batch, memory, target);
    // Within a batch a key is found every time or never, so each group's rows keep their order.
    const rest = tryFirst(batch, memory, target);
    if (rest.length > batch.length * MAX_MISSED_SHARE) batchesWithout = BATCHES_AFTER_MISSING;
    return run(takeBatch(batch, rest, memory), memory, target);
  };
}

/**
 * How a row gets its group's number. `direct` looks it up at once. `merged` lists the keys and then
 * merges them into the table. `fresh` gives each row a group of its own, to be merged later.
 */
export type Numbering = "direct" | "merged" | "fresh";

/** In passes, so that each can fetch its memory ahead: first the groups' numbers, then their states. */
export function stagedUpdates(
  loop: Loop,
  { layout, numbering }: { layout: KeyLayout; numbering: Numbering },
  table: KeyTable,
  states: GroupStates,
): UpdateGroups {
  const { keys, aggregates } = loop.keyUse as GroupUse;
  const inputs = [...new Map(fieldsRead(aggregates).map((field) => [field.name, field])).values()];
  const kind = numbering === "direct" ? "number" : "append";
  const first = loopRunner({ ...loop, keyUse: { kind, keys }, outputs: inputs });
  const keyUse = { kind: "update", keys: [], aggregates } as const;
  const update = loopRunner({ inputs, steps: [], keyUse, outputs: loop.outputs });
  const buffer = numbering === "merged" ? new KeyTable(layout) : null;
  return (batch, memory) => {
    buffer?.clear();
    buffer?.reserveEntries(batch.length);
    const rows = first(batch, memory, { table: buffer ?? table });
    const ids = buffer ? renumbered(rows.ids, table.merge(buffer.data(), memory)) : rows.ids;
    return { ...update(rows, memory, { states, ids }), ids };
  };
}

function renumbered(ids: Int32Array, numbers: Int32Array): Int32Array {
  if (numbers.length === ids.length) return numbers;
  for (let row = 0; row < ids.length; row++) ids[row] = numbers[ids[row]];
  return ids;
}
