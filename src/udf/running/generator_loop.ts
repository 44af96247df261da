import type { Type } from "../../types/mod.ts";
import type { RowArguments } from "../arguments.ts";
import type { AnyFunction } from "../user_function.ts";
import { loopOf, type LoopParts } from "./loop_source.ts";
import type { RowResults } from "./row_results.ts";

/** How far a batch's generators have come. */
export interface GeneratorState {
  readonly length: number;
  readonly keepsEmptyRows: boolean;
  row: number;
  /** That of `row`, once it has been called. It has then given a value. */
  iterator: Iterator<unknown> | null;
  /** Hears that a row's generator threw. If it does not throw itself, a null ends that row. */
  fail(row: number, thrown: unknown): void;
}

/** Stores values, and notes each one's row, until `rows` is full or the batch is done. It counts them. */
export type GeneratorLoop = (
  self: object,
  args: RowArguments,
  results: RowResults,
  state: GeneratorState,
  rows: Int32Array,
) => number;

export function generatorLoop(fn: AnyFunction, args: RowArguments, returns: Type): GeneratorLoop {
  return loopOf("values", fn, args, returns, write);
}

function write({ setUp, setUpResults, isSkipped, read, call, shortcut }: LoopParts): string[] {
  return [
    "(self, args, results, state, rows) {",
    ...setUp,
    setUpResults,
    "const end = state.length | 0, capacity = rows.length | 0, { keepsEmptyRows } = state;",
    "let row = state.row | 0, iterator = state.iterator, at = 0;",
    "try {",
    "while (row < end && at < capacity) {",
    "const isFirst = iterator === null;",
    "let result, isDone = true;",
    "rows[at] = row;",
    "try {",
    `if (isFirst${isSkipped ? ` && !(${isSkipped})` : ""}) {`,
    ...read,
    `iterator = ${call()};`,
    "}",
    "if (iterator !== null) {",
    "const step = iterator.next();",
    "isDone = step.done;",
    "result = step.value;",
    "}",
    "} catch (thrown) {",
    "iterator = null;",
    "state.fail(row++, thrown);",
    "results.put(null, at++);",
    "continue;",
    "}",
    "if (isDone) {",
    "iterator = null;",
    "row++;",
    "if (isFirst && keepsEmptyRows) results.put(null, at++);",
    "continue;",
    "}",
    ...shortcut("at++; "),
    "results.put(result, at++);",
    "}",
    // A value that does not fit leaves its generator open, and `close` must find it.
    "} finally {",
    "state.row = row;",
    "state.iterator = iterator;",
    "}",
    "return at;",
    "};",
  ];
}
