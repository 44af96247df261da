import {
  Arena,
  type Batch,
  type Column,
  concatColumns,
  getBit,
  isValid,
  takeBatch,
  takeColumn,
} from "../../columns/mod.ts";
import type { Batches } from "../context.ts";
import type { BranchStep } from "../planning/physical.ts";
import { assembler, columnPicker, type Operator } from "./operator.ts";

/** Splits each batch by a condition, runs an arm on each part, and puts the results back in order. */
export function branchOperator(step: BranchStep, arms: readonly Operator[]): Operator {
  const assemble = assembler(step.inputs, [step.name], step.outputs);
  const pickCondition = columnPicker(step.inputs, step.condition);
  const pickers = step.arms.map((arm) =>
    arm.inputs.map(({ name }) => columnPicker(step.inputs, name))
  );
  const memory = new Arena();

  async function choose(batch: Batch): Promise<Column> {
    const { length } = batch;
    const condition = pickCondition(batch);
    const rows = [memory.array(Int32Array, length), memory.array(Int32Array, length)];
    const counts = [0, 0];
    for (let row = 0; row < length; row++) {
      const arm = isValid(condition, row) && getBit(condition.values, row) ? 0 : 1;
      rows[arm][counts[arm]++] = row;
    }
    const results: Column[] = [];
    for (const [arm, count] of counts.entries()) {
      if (count === 0) continue;
      const all = { length, columns: pickers[arm].map((pick) => pick(batch)) };
      const part = count === length ? all : takeBatch(all, rows[arm].subarray(0, count), memory);
      for await (const result of arms[arm](only(part))) results.push(result.columns[0]);
    }
    if (results.length === 1) return results[0];
    const places = memory.array(Int32Array, length);
    for (let i = 0; i < counts[0]; i++) places[rows[0][i]] = i;
    for (let i = 0; i < counts[1]; i++) places[rows[1][i]] = counts[0] + i;
    return takeColumn(concatColumns(results[0].type, results, memory), places, memory);
  }

  return async function* (input) {
    for await (const batch of input) {
      memory.reset();
      yield assemble(batch.length, batch.columns, [await choose(batch)]);
    }
  };
}

async function* only(batch: Batch): Batches {
  yield batch;
}
