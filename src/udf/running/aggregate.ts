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
      if (result === undefined && step !== "finish") throw NO_STATE;
      if (!isThenable(result)) return result;
      result.then(undefined, () => {});
      throw IS_ASYNC;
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
      const { readers } = args;
      return eachGroup(bounds, (from, to) => {
        let state = run("init", []);
        for (let row = from; row < to; row++) {
          if (!args.isCalled(row)) continue;
          const given = readers.length === 1 ? [state, readers[0](row)] : [state, ...args.at(row)];
          state = run("update", given);
        }
        return state;
      });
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

function checkCloneable(name: string, state: unknown): void {
  if (survivesCloning(state)) return;
  throw new WeftError(
    "udf",
    `The state of ${name}, ${preview(state)}, cannot be sent between threads. ` +
      "Make it of plain objects, arrays, maps, sets and typed arrays, or leave out `module`.",
  );
}
