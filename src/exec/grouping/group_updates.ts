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

/**
 * In passes, so that each can fetch its memory ahead: first the groups' numbers, then their states.
 * Keys that `isDirect` are looked up at once; others are listed, and then merged into the table.
 */
export function stagedUpdates(
  loop: Loop,
  { layout, isDirect }: { layout: KeyLayout; isDirect: boolean },
  table: KeyTable,
  states: GroupStates,
): UpdateGroups {
  const { keys, aggregates } = loop.keyUse as GroupUse;
  const inputs = [...new Map(fieldsRead(aggregates).map((field) => [field.name, field])).values()];
  const first = loopRunner({
    ...loop,
    keyUse: { kind: isDirect ? "number" : "append", keys },
    outputs: inputs,
  });
  const keyUse = { kind: "update", keys: [], aggregates } as const;
  const update = loopRunner({ inputs, steps: [], keyUse, outputs: loop.outputs });
  const buffer = new KeyTable(layout);
  return (batch, memory) => {
    buffer.clear();
    if (!isDirect) buffer.reserveEntries(batch.length);
    const rows = first(batch, memory, { table: isDirect ? table : buffer });
    const ids = isDirect ? rows.ids : table.merge(buffer.data(), memory);
    return { ...update(rows, memory, { states, ids }), ids };
  };
}
