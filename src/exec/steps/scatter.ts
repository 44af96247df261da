import { Arena, type Batch } from "../../columns/mod.ts";
import { type Loop, loopRunner } from "../../compile/mod.ts";
import { columnExpr } from "../../expr/mod.ts";
import type { Field } from "../../types/mod.ts";
import { scatter } from "../memory/partitions.ts";
import type { Operator } from "./operator.ts";

/** Scatters the output of a loop that hashes keys. A result is valid until the next call. */
export function scatterer(loop: Loop): (batch: Batch) => Batch {
  const run = loopRunner(loop);
  const memory = new Arena();
  return (batch) => {
    memory.reset();
    const hashed = run(batch, memory);
    return scatter(hashed, hashed.ids, memory);
  };
}

export function scatterOperator(loop: Loop): Operator {
  const scatterBatch = scatterer(loop);
  return async function* (input) {
    for await (const batch of input) {
      const scattered = scatterBatch(batch);
      if (scattered.length > 0) yield scattered;
    }
  };
}

/** A loop that hands on its columns, and hashes those from `start` up to `end`. */
export function hashingLoop(fields: readonly Field[], start: number, end?: number): Loop {
  // One column may stand in several places.
  const inputs = fields.map(({ type }, i) => ({ name: String(i), type }));
  const keys = inputs.slice(start, end).map(columnExpr);
  return { inputs, steps: [], keyUse: { kind: "hash", keys }, outputs: inputs };
}
