// A loop's first filters, each as a pass of its own that lists the rows it keeps. The listing needs
// no branch, so it is as fast when half the rows pass as when all do.

import type { Expr } from "../expr/mod.ts";
import type { CodeWriter } from "./code_writer.ts";
import type { ColumnSlot } from "./column_access.ts";
import { RowScope } from "./row_scope.ts";

// One thread runs one loop at a time, so all loops can share this.
let passing = new Int32Array(0);

function roomForRows(length: number): Int32Array {
  return length <= passing.length ? passing : passing = new Int32Array(length);
}

/** Writes the passes, and gives the lines that open a loop over the rows that are left. */
export function writeSieves(
  code: CodeWriter,
  conditions: readonly Expr[],
  columns: ReadonlyMap<string, ColumnSlot>,
): string[] {
  let rowLoop = ["for (let row = 0; row < length; row++) {"];
  for (const condition of conditions) {
    const rows = code.hoist("passing", `${code.bind("roomForRows", roomForRows)}(length)`);
    const count = code.variable("passed", "0");
    code.add(...rowLoop);
    const { value, valid } = new RowScope(code, columns).evaluate(condition);
    const passes = valid === "true" ? `+!!(${value})` : `(!!(${valid}) & !!(${value}))`;
    code.add(`${rows}[${count}] = row;`, `${count} = (${count} + ${passes}) | 0;`, "}");
    rowLoop = [`for (let i = 0; i < ${count}; i++) {`, `const row = ${rows}[i];`];
  }
  return rowLoop;
}
