import type { Column } from "../../columns/mod.ts";
import { instantiate, SourceText } from "../../support/mod.ts";
import { isFloat, type Type } from "../../types/mod.ts";
import type { RowArguments } from "../arguments.ts";
import type { AnyFunction } from "../user_function.ts";
import type { RowResults } from "./row_results.ts";

/** The row at which a loop stopped, because its call threw or gave a promise. */
export type Interruption =
  | { readonly row: number; readonly thrown: unknown }
  | { readonly row: number; readonly promise: PromiseLike<unknown> };

/** Calls the function on the rows from `from` up to `to`, and stores each result. */
export type RowLoop = (
  self: object,
  args: RowArguments,
  results: RowResults,
  from: number,
  to: number,
) => Interruption | null;

const IS_INT32 = 'typeof result === "number" && (result | 0) === result';

/** For the usual types: which results need no further check, and how to store those. */
const SHORTCUTS: Partial<Record<Type["kind"], { test: string; store: string[] }>> = {
  float64: { test: 'typeof result === "number"', store: ["cells[row - start] = result;"] },
  int32: { test: IS_INT32, store: ["cells[row - start] = result;"] },
  int64: {
    test: 'typeof result === "number" && Number.isSafeInteger(result)',
    store: [
      "cells[2 * (row - start)] = result;",
      "cells[2 * (row - start) + 1] = Math.floor(result / 4294967296);",
    ],
  },
  bool: {
    test: 'typeof result === "boolean"',
    store: ["cells[(row - start) >> 3] |= +result << ((row - start) & 7);"],
  },
  string: { test: 'typeof result === "string"', store: ["results.putText(result);"] },
  object: {
    test: 'result !== undefined && typeof result !== "object"',
    store: ["cells[row - start] = result;"],
  },
};

const loops = new WeakMap<AnyFunction, Map<string, RowLoop>>();
let loopCount = 0;

/** Each function gets loops of its own, so that the JIT sees one target and can inline it. */
export function rowLoop(fn: AnyFunction, args: RowArguments, returns: Type): RowLoop {
  const hasGaps = args.called !== null;
  const reads = args.columns.map((column, i) => readSource(column, i, hasGaps));
  const kinds = args.columns.map((column) => column?.type.kind);
  const key = `${reads} ${kinds} ${hasGaps} ${returns.kind}`;
  const known = loops.get(fn) ?? new Map<string, RowLoop>();
  if (!known.has(key)) loops.set(fn, known.set(key, compile(fn, reads, hasGaps, returns)));
  return known.get(key)!;
}

function readSource(column: Column | null, i: number, skipsNulls: boolean): string {
  const general = `read_${i}(row)`;
  if (!column || (column.validity !== null && !skipsNulls)) return general;
  const { type } = column;
  if (isFloat(type) || /^u?int(8|16|32)$/.test(type.kind)) return `values_${i}[row]`;
  if (type.kind !== "int64") return general;
  const [low, high] = [`values_${i}[2 * row]`, `values_${i}[2 * row + 1]`];
  return `${high} === ${low} >> 31 ? ${low} : ${general}`;
}

function compile(fn: AnyFunction, reads: string[], hasGaps: boolean, returns: Type): RowLoop {
  const shortcut = SHORTCUTS[returns.kind];
  const source = new SourceText();
  source.add(
    // The number keeps two functions from sharing one source, and with it the JIT's observations.
    `return function rows_${loopCount++}(self, args, results, from, to) {`,
    // Bun keeps a number that has been through `Math.min` as a float, and is slow to index with it.
    "const cells = results.cells, start = results.start | 0, end = to | 0;",
    "const { called, readers, columns } = args;",
    ...reads.map((_, i) => `const read_${i} = readers[${i}], values_${i} = columns[${i}]?.values;`),
    "for (let row = from | 0; row < end; row++) {",
  );
  if (hasGaps) {
    source.add(
      "if ((called[row >> 3] & (1 << (row & 7))) === 0) {",
      "results.put(null, row);",
      "continue;",
      "}",
    );
  }
  source.add(
    ...reads.map((read, i) => `const arg_${i} = ${read};`),
    "let result;",
    "try {",
    `result = fn.call(${["self", ...reads.map((_, i) => `arg_${i}`)].join(", ")});`,
    "} catch (thrown) {",
    "return { row, thrown };",
    "}",
    ...shortcut ? [`if (${shortcut.test}) {`, ...shortcut.store, "continue;", "}"] : [],
    'if (typeof result?.then === "function") return { row, promise: result };',
    "results.put(result, row);",
    "}",
    "return null;",
    "};",
  );
  return instantiate<RowLoop>(String(source), { fn });
}
