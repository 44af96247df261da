import {
  Arena,
  type Batch,
  type Column,
  copyBatch,
  HEAP,
  repeatColumn,
  sliceColumn,
} from "../../columns/mod.ts";
import type { ColumnExpr, LiteralExpr } from "../../expr/mod.ts";
import { definitionOf } from "../definitions.ts";
import type { CallStep, ConstantStep } from "../planning/physical.ts";
import { assembler, columnPicker, type Operator, type StepContext } from "./operator.ts";

export function constantOperator({ inputs, outputs, name, literal }: ConstantStep): Operator {
  const assemble = assembler(inputs, [name], outputs);
  const repeat = repeater(literal);
  return async function* (input) {
    for await (const batch of input) yield assemble(batch.length, batch.columns, [repeat(batch)]);
  };
}

/** Calls a kernel on each batch. If its calls can overlap, it reads ahead and keeps the order. */
export async function callOperator(
  { inputs, outputs, name, call }: CallStep,
  context: StepContext,
): Promise<Operator> {
  const kernel = await (await definitionOf(call.fn)).openKernel!(call, context);
  context.onClose(() => kernel.close?.());
  const assemble = assembler(inputs, [name], outputs);
  const args = call.args.map((arg) =>
    arg.kind === "literal" ? repeater(arg) : columnPicker(inputs, (arg as ColumnExpr).name)
  );
  const memory = new Arena();
  const withResult = (batch: Batch, result: Column): Batch =>
    assemble(batch.length, batch.columns, [result]);

  return async function* (input) {
    const pending: Promise<Batch>[] = [];
    for await (const batch of input) {
      memory.reset();
      const result = kernel.call({
        args: args.map((pick) => pick(batch)),
        length: batch.length,
        memory,
      });
      if (!kernel.wantsMore || (!(result instanceof Promise) && pending.length === 0)) {
        yield withResult(batch, await result);
        continue;
      }
      const kept = copyBatch(batch, HEAP);
      pending.push(Promise.resolve(result).then((column) => withResult(kept, column)));
      // A failure is reported when its batch's turn comes, if it ever does.
      pending.at(-1)!.catch(() => {});
      const wantsMore = kernel.wantsMore();
      while (pending.length > 0 && await Promise.race([pending[0], wantsMore])) {
        yield await pending.shift()!;
      }
    }
    for (const batch of pending) yield await batch;
  };
}

/** Gives a literal at a batch's length. It is built once and then only sliced. */
function repeater({ value }: LiteralExpr): (batch: Batch) => Column {
  let repeated = value;
  return ({ length }) => {
    if (repeated.length < length) repeated = repeatColumn(value, length, HEAP);
    return sliceColumn(repeated, 0, length);
  };
}
