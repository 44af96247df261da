import { type Allocator, type Column, createBuilder, makeColumn } from "../../columns/mod.ts";
import type { AggregateKernel, CallContext, GroupedInput } from "../../expr/mod.ts";
import { isPoolThread } from "../../host/mod.ts";
import { isThenable, preview, WeftError } from "../../support/mod.ts";
import { OBJECT } from "../../types/mod.ts";
import { type CallShape, RowArguments } from "../arguments.ts";
import { inCallScope, udfContext } from "../call_scope.ts";
import { survivesCloning } from "../cloning.ts";
import { callFailure, Mishap } from "../failures.ts";
import type { AnyFunction, UserFunction } from "../user_function.ts";
import { type BadUpdate, updateLoop } from "./update_loop.ts";

type Steps = Record<"init" | "update" | "merge", AnyFunction> & { finish?: AnyFunction };

/** Runs a user's aggregate. Its states are JS values, which are cloned when they leave a worker. */
export function openAggregate(
  { code, ref: { name, settings } }: UserFunction,
  shape: CallShape,
  { signal, count }: CallContext,
): AggregateKernel {
  const steps = code as Steps;
  const context = udfContext(signal, [], count);

  const run = (step: keyof Steps, args: unknown[]): unknown => {
    try {
      const result = steps[step]!.apply(steps, args);
      if (isThenable(result) || (result === undefined && step !== "finish")) throw mishapOf(result);
      return result;
    } catch (thrown) {
      throw callFailure(`${name}.${step}`, args, thrown);
    }
  };

  const eachGroup = (bounds: Int32Array, fold: (from: number, to: number) => unknown): Column => {
    const objects = inCallScope(
      context,
      () => Array.from(bounds.subarray(1), (to, group) => fold(bounds[group], to)),
    );
    if (isPoolThread()) objects.forEach((state) => checkCloneable(name, state));
    return makeColumn(OBJECT, objects.length, { objects });
  };

  return {
    stateType: OBJECT,
    reduce({ args: columns, bounds }: GroupedInput): Column {
      const args = new RowArguments(shape, columns, settings.passesNulls);
      const loop = updateLoop(steps.update, args);
      const failure = (state: unknown, row: number, bad: BadUpdate): unknown =>
        callFailure(
          `${name}.update`,
          [state, ...args.at(row)],
          "thrown" in bad ? bad.thrown : mishapOf(bad.result),
        );
      return eachGroup(bounds, (from, to) => loop(steps, args, run("init", []), from, to, failure));
    },
    combine: ({ args: [{ objects }], bounds }: GroupedInput): Column =>
      eachGroup(
        bounds,
        (from, to) => objects.slice(from, to).reduce((a, b) => run("merge", [a, b])),
      ),
    finalize({ objects }: Column, memory: Allocator): Column {
      const builder = createBuilder(settings.returns, objects.length, memory);
      for (const state of objects) {
        const result = steps.finish ? inCallScope(context, () => run("finish", [state])) : state;
        try {
          builder.append(result);
        } catch (thrown) {
          throw callFailure(`${name}.finish`, [state], thrown);
        }
      }
      return builder.finish();
    },
  };
}

const NO_STATE = new Mishap(
  "TypeError",
  "returned nothing",
  "Return the state, even if it is the same object.",
);
const IS_ASYNC = new Mishap(
  "TypeError",
  "returned a promise",
  "An aggregate's steps must be sync. Do the async work in func() first.",
);

/** What is wrong with a result that is a promise or is undefined. */
function mishapOf(result: unknown): Mishap {
  if (!isThenable(result)) return NO_STATE;
  result.then(undefined, () => {});
  return IS_ASYNC;
}

function checkCloneable(name: string, state: unknown): void {
  if (survivesCloning(state)) return;
  throw new WeftError(
    "udf",
    `The state of ${name}, ${preview(state)}, cannot be sent between threads. ` +
      "Make it of plain objects, arrays, maps, sets and typed arrays, or leave out `module`.",
  );
}
