import type { Column } from "../columns/mod.ts";
import { inlineForm } from "../expr/mod.ts";
import { lessSource, orderSource } from "../functions/mod.ts";
import { CodeWriter } from "./code_writer.ts";
import { loadValue } from "./column_access.ts";

export interface SortOrder {
  readonly desc: boolean;
  readonly nullsFirst: boolean;
}

/** The row numbers in sorted order. Rows with equal keys keep their order. */
export function sortedRows(
  keys: readonly Column[],
  orders: readonly SortOrder[],
  length: number,
): Int32Array {
  const code = new CodeWriter();
  code.add("function isAfter(a, b) {");
  keys.forEach((key, i) => writeComparison(code, `columns[${i}]`, key, orders[i]));
  code.add("return false;", "}");
  // The sort is generated with its comparison, so that the JIT inlines the one into the other.
  code.add(
    "for (let width = 1; width < rows.length; width *= 2) {",
    "for (let start = 0; start < rows.length; start += 2 * width) {",
    "const middle = Math.min(start + width, rows.length);",
    "const end = Math.min(middle + width, rows.length);",
    "let left = start, right = middle, at = start;",
    "while (left < middle && right < end) {",
    "merged[at++] = isAfter(rows[left], rows[right]) ? rows[right++] : rows[left++];",
    "}",
    "while (left < middle) merged[at++] = rows[left++];",
    "while (right < end) merged[at++] = rows[right++];",
    "}",
    "[rows, merged] = [merged, rows];",
    "}",
    "return rows;",
  );
  type Run = (columns: readonly Column[], rows: Int32Array, merged: Int32Array) => Int32Array;
  const rows = new Int32Array(length);
  for (let row = 0; row < length; row++) rows[row] = row;
  return code.finish<Run>("sort(columns, rows, merged)").run(keys, rows, new Int32Array(length));
}

function writeComparison(
  code: CodeWriter,
  source: string,
  { type, validity }: Column,
  { desc, nullsFirst }: SortOrder,
): void {
  const [a, b] = ["a", "b"].map((row) =>
    loadValue(code, { source, type, nullable: validity !== null }, row)
  );
  if (validity !== null) {
    code.add(
      `if (${a.valid} !== ${b.valid}) return ${nullsFirst ? a.valid : b.valid};`,
      `if (${a.valid}) {`,
    );
  }
  if (inlineForm(type) === "bytes") {
    const order = code.define("order", orderSource(code, a, b));
    code.add(`if (${order} !== 0) return ${order} ${desc ? "<" : ">"} 0;`);
  } else {
    code.add(
      `if (${lessSource(code, a, b)}) return ${desc};`,
      `if (${lessSource(code, b, a)}) return ${!desc};`,
    );
  }
  if (validity !== null) code.add("}");
}
