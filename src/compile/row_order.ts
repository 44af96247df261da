import type { Column } from "../columns/mod.ts";
import { inlineForm } from "../expr/mod.ts";
import { lessSource, orderSource } from "../functions/mod.ts";
import { CodeWriter } from "./code_writer.ts";
import { loadValue } from "./column_access.ts";

export interface SortOrder {
  readonly desc: boolean;
  readonly nullsFirst: boolean;
}

/** Negative, zero or positive, as row `a` of one batch sorts against row `b` of another. */
export type Compare = (a: number, b: number) => number;

type Bind = (left: readonly Column[], right: readonly Column[]) => Compare;

/** Makes comparisons of rows, given the key columns of two batches. */
export function rowComparer(orders: readonly SortOrder[]): Bind {
  const variants = new Map<string, Bind>();
  return (left, right) => {
    const pattern = [...left, ...right].map(({ validity }) => validity !== null).join();
    if (!variants.has(pattern)) variants.set(pattern, compileComparison(left, right, orders));
    return variants.get(pattern)!(left, right);
  };
}

function compileComparison(
  left: readonly Column[],
  right: readonly Column[],
  orders: readonly SortOrder[],
): Bind {
  const code = new CodeWriter();
  code.add("return function compare(a, b) {");
  orders.forEach(({ desc, nullsFirst }, k) => {
    const load = (side: string, { type, validity }: Column, row: string) =>
      loadValue(code, { source: `${side}[${k}]`, type, nullable: validity !== null }, row);
    const [a, b] = [load("left", left[k], "a"), load("right", right[k], "b")];
    const [before, after] = desc ? [1, -1] : [-1, 1];
    code.add(
      `if (${a.valid} !== ${b.valid}) return ${nullsFirst ? a.valid : b.valid} ? 1 : -1;`,
      `if (${a.valid}) {`,
    );
    if (inlineForm(a.type) === "bytes") {
      const order = code.define("order", orderSource(code, a, b));
      code.add(`if (${order} !== 0) return ${order} < 0 ? ${before} : ${after};`);
    } else {
      code.add(
        `if (${lessSource(code, a, b)}) return ${before};`,
        `if (${lessSource(code, b, a)}) return ${after};`,
      );
    }
    code.add("}");
  });
  code.add("return 0;", "};");
  return code.finish<Bind>("comparison(left, right)").run;
}
