import { OBJECT } from "../../types/mod.ts";
import type { RowArguments } from "../arguments.ts";
import type { AnyFunction } from "../user_function.ts";
import { loopOf, type LoopParts } from "./loop_source.ts";

/** How an update went wrong: it threw, or its result is no state. */
export type BadUpdate = { readonly thrown: unknown } | { readonly result: unknown };

/** Folds the rows from `from` up to `to` into a state. It throws what `failure` makes of a bad update. */
export type UpdateLoop = (
  self: object,
  args: RowArguments,
  state: unknown,
  from: number,
  to: number,
  failure: (state: unknown, row: number, bad: BadUpdate) => unknown,
) => unknown;

export function updateLoop(update: AnyFunction, args: RowArguments): UpdateLoop {
  return loopOf("updates", update, args, OBJECT, write);
}

function write({ setUp, isSkipped, read, call }: LoopParts): string[] {
  return [
    "(self, args, state, from, to, failure) {",
    ...setUp,
    "for (let row = from | 0, end = to | 0; row < end; row++) {",
    ...isSkipped ? [`if (${isSkipped}) continue;`] : [],
    ...read,
    "let result;",
    "try {",
    `result = ${call("state")};`,
    "} catch (thrown) {",
    "throw failure(state, row, { thrown });",
    "}",
    'if (result === undefined || typeof result?.then === "function") {',
    "throw failure(state, row, { result });",
    "}",
    "state = result;",
    "}",
    "return state;",
    "};",
  ];
}
