import type { Allocator, Batch } from "../../columns/mod.ts";
import {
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

/** In one loop, which is fastest while the groups fit the caches. */
export function fusedUpdates(loop: Loop, table: KeyTable, states: GroupStates): UpdateGroups {
  const run = loopRunner(loop);
  return (batch, memory) => run(batch, memory, { table, states });
}

/** In three passes, so that each can fetch its memory ahead: the keys, their numbers, the states. */
export function stagedUpdates(
  loop: Loop,
  layout: KeyLayout,
  table: KeyTable,
  states: GroupStates,
): UpdateGroups {
  const { keys, aggregates } = loop.keyUse as GroupUse;
  const inputs = [...new Map(fieldsRead(aggregates).map((field) => [field.name, field])).values()];
  const append = loopRunner({ ...loop, keyUse: { kind: "append", keys }, outputs: inputs });
  const keyUse = { kind: "update", keys: [], aggregates } as const;
  const update = loopRunner({ inputs, steps: [], keyUse, outputs: loop.outputs });
  const buffer = new KeyTable(layout);
  return (batch, memory) => {
    buffer.clear();
    buffer.reserveEntries(batch.length);
    const rows = append(batch, memory, { table: buffer });
    const ids = table.merge(buffer.data(), memory);
    return { ...update(rows, memory, { states, ids }), ids };
  };
}
