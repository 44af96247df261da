import { Arena, type Batch, type Column, takeColumn } from "../../columns/mod.ts";
import { type LoopResult, loopRunner } from "../../compile/mod.ts";
import { namesOf } from "../../plan/mod.ts";
import { pause } from "../context.ts";
import type { JoinTable } from "../join_table.ts";
import type { ProbeStep } from "../planning/physical.ts";
import { assembler, type Operator, type StepContext } from "./operator.ts";

/** Looks each row up in a join's table, and gives a row for each partner. */
export function probeOperator(step: ProbeStep, context: StepContext): Operator {
  const table = context.tables[step.table]!;
  const lookUp = loopRunner(step.loop);
  const assemble = assembler(step.loop.outputs, namesOf(step.payload), step.outputs);
  const padded = step.how === "left" || step.how === "outer";
  const [lookupMemory, memory] = [new Arena(), new Arena()];

  function pair(found: Batch, heldRows: Int32Array, carry?: (column: Column) => Column): Batch {
    const { matched } = table;
    // Threads may race here, but all of them write the same value.
    if (matched) { for (const row of heldRows) if (row >= 0) matched[row] = 1; }
    const hasMisses = padded && heldRows.includes(-1);
    const held = table.payload.map((column) => takeColumn(column, heldRows, memory, hasMisses));
    return assemble(heldRows.length, found.columns, held, carry);
  }

  return async function* (input) {
    for await (const batch of input) {
      lookupMemory.reset();
      memory.reset();
      const found = lookUp(batch, lookupMemory, { table: table.keys });
      if (found.length === 0) continue;
      if (step.how === "semi" || step.how === "anti") {
        yield assemble(found.length, found.columns, []);
      } else if (table.groups === null) yield pair(found, found.ids);
      else {
        for (
          const [rows, heldRows] of pairsOf(found, table.groups, context.batchSize, lookupMemory)
        ) {
          memory.reset();
          yield pair(found, heldRows, (column) => takeColumn(column, rows, memory));
          await pause(context);
        }
      }
    }
  };
}

/** Pairs of a probing row and a held row, a batch at a time. A row with no partner pairs with -1. */
function* pairsOf(
  { ids, length }: LoopResult,
  { starts, rows: heldByKey }: NonNullable<JoinTable["groups"]>,
  batchSize: number,
  memory: Arena,
): Generator<[Int32Array, Int32Array]> {
  const [rows, heldRows] = [
    memory.array(Int32Array, batchSize),
    memory.array(Int32Array, batchSize),
  ];
  let [row, done] = [0, 0];
  const fill = (): number => {
    let count = 0;
    while (row < length && count < batchSize) {
      const id = ids[row];
      const partners = id < 0 ? 1 : starts[id + 1] - starts[id];
      for (; done < partners && count < batchSize; done++) {
        rows[count] = row;
        heldRows[count++] = id < 0 ? -1 : heldByKey[starts[id] + done];
      }
      if (done === partners) {
        row++;
        done = 0;
      }
    }
    return count;
  };
  for (let count = fill(); count > 0; count = fill()) {
    yield [rows.subarray(0, count), heldRows.subarray(0, count)];
  }
}
