import { type Column, concatColumns, copyColumn } from "../../columns/mod.ts";
import type { OpenEvaluator } from "../../functions/mod.ts";
import { nameMaker, namesOf } from "../../plan/mod.ts";
import type { Step } from "../planning/physical.ts";
import { Program } from "../planning/program.ts";
import { wire } from "../planning/wiring.ts";
import { columnPicker, type Operator } from "./operator.ts";

/** Lets a kernel compute an expression of its own, as `list.map` does on a list's items. */
export function evaluatorOpener(
  open: (steps: readonly Step[]) => Promise<Operator>,
): OpenEvaluator {
  return async (fields, expr) => {
    const columns = new Map(fields.map((field) => [field.name, field]));
    const program = new Program(columns, nameMaker(namesOf(fields)));
    program.begin([expr]);
    const result = program.column(expr);
    const { inputs, steps } = wire(program.instructions, [result]);
    const run = await open(steps);
    const pickers = inputs.map(({ name }) => columnPicker(fields, name));
    return async (batch, memory) => {
      async function* input() {
        if (batch.length > 0) yield { ...batch, columns: pickers.map((pick) => pick(batch)) };
      }
      const pieces: Column[] = [];
      for await (const piece of run(input())) pieces.push(copyColumn(piece.columns[0], memory));
      return concatColumns(expr.type, pieces, memory);
    };
  };
}
