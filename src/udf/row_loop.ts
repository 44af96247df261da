import type { Builder, Reader } from "../columns/mod.ts";
import { instantiate, SourceText } from "../support/mod.ts";
import type { UdfContext } from "./call_scope.ts";

export type RowFunction = (this: UdfContext, ...args: unknown[]) => unknown;

/**
 * Calls the function on the rows from `builder.length` up to `end`, and appends each result. It
 * stops at the first promise and gives that, with `builder.length` at the promise's row.
 */
export type RowLoop = (
  builder: Builder,
  end: number,
  readers: readonly Reader[],
  called: Uint8Array | null,
  context: UdfContext,
) => PromiseLike<unknown> | null;

const loops = new WeakMap<RowFunction, RowLoop[]>();
let loopCount = 0;

/** Each function gets a loop of its own, so that the JIT sees one target and can inline it. */
export function rowLoop(fn: RowFunction, arity: number): RowLoop {
  if (!loops.has(fn)) loops.set(fn, []);
  return loops.get(fn)![arity] ??= compile(fn, arity);
}

function compile(fn: RowFunction, arity: number): RowLoop {
  const slots = Array.from({ length: arity }, (_, i) => i);
  const source = new SourceText();
  source.add(
    // The number keeps two functions from sharing one source, and with it the JIT's observations.
    `return function rows_${loopCount++}(builder, end, readers, called, context) {`,
    ...slots.map((i) => `const read_${i} = readers[${i}];`),
    "for (let row = builder.length; row < end; row++) {",
    "if (called !== null && (called[row >> 3] & (1 << (row & 7))) === 0) {",
    "builder.appendNull();",
    "continue;",
    "}",
    `const result = fn.call(${["context", ...slots.map((i) => `read_${i}(row)`)].join(", ")});`,
    'if (typeof result === "object" && typeof result?.then === "function") return result;',
    "builder.append(result);",
    "}",
    "return null;",
    "};",
  );
  return instantiate<RowLoop>(String(source), { fn });
}
