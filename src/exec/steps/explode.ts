import { Arena, type Column, isValid, itemStart, takeColumn } from "../../columns/mod.ts";
import { namesOf } from "../../plan/mod.ts";
import { quote, WeftError } from "../../support/mod.ts";
import { pause } from "../context.ts";
import type { ExplodeStep } from "../planning/physical.ts";
import { assembler, columnPicker, type Operator, type StepContext } from "./operator.ts";

/** Gives a row for each item of a row's lists, a batch at a time however long a list is. */
export function explodeOperator(step: ExplodeStep, context: StepContext): Operator {
  const { batchSize } = context;
  const assemble = assembler(step.inputs, namesOf(step.lists), step.outputs);
  const pickers = step.lists.map(({ list }) => columnPicker(step.inputs, list));
  const memory = new Arena();

  return async function* (input) {
    for await (const batch of input) {
      const lists = pickers.map((pick) => pick(batch));
      const starts = lists.map(itemStart);
      const sizeOf = sizeReader(step, lists);
      let [row, done] = [0, 0];
      while (row < batch.length) {
        memory.reset();
        const rows = memory.array(Int32Array, batchSize);
        const positions = memory.array(Int32Array, batchSize);
        let [count, hasEmpty] = [0, false];
        while (row < batch.length && count < batchSize) {
          const size = sizeOf(row);
          if (size === 0 && step.keepsEmptyRows) {
            rows[count] = row;
            positions[count++] = -1;
            hasEmpty = true;
          }
          for (; done < size && count < batchSize; done++) {
            rows[count] = row;
            positions[count++] = done;
          }
          if (done === size) {
            row++;
            done = 0;
          }
        }
        if (count === 0) continue;
        const made = lists.map((list, k) => {
          const items = memory.array(Int32Array, count);
          for (let i = 0; i < count; i++) {
            items[i] = positions[i] < 0 ? -1 : starts[k](rows[i]) + positions[i];
          }
          return takeColumn(list.children[0], items, memory, hasEmpty);
        });
        yield assemble(
          count,
          batch.columns,
          made,
          (column) => takeColumn(column, rows.subarray(0, count), memory),
        );
        await pause(context);
      }
    }
  };
}

/** The number of items that every list has in a row. A null list has none. */
function sizeReader(step: ExplodeStep, lists: readonly Column[]): (row: number) => number {
  const [first, ...others] = lists.map((list) => {
    const start = itemStart(list);
    return (row: number): number => isValid(list, row) ? start(row + 1) - start(row) : 0;
  });
  return others.length === 0 ? first : (row) => {
    const size = first(row);
    const odd = others.findIndex((sizeOf) => sizeOf(row) !== size);
    if (odd < 0) return size;
    throw new WeftError(
      "schema",
      `explode() met a row where ${quote(step.lists[0].list)} has ${size} items and ` +
        `${quote(step.lists[odd + 1].list)} has ${
          others[odd](row)
        }. Explode them one at a time to get every pair.`,
    );
  };
}
