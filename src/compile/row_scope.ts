import type { Expr } from "../expr/mod.ts";
import type { CodeWriter } from "./code_writer.ts";
import { type ColumnSlot, type LoadedValue, loadValue } from "./column_access.ts";

/** Writes the code that reads columns for one row, each at most once. */
export class RowScope {
  readonly #code: CodeWriter;
  readonly #columns: ReadonlyMap<string, ColumnSlot>;
  readonly #known = new Map<string, LoadedValue>();

  constructor(code: CodeWriter, columns: ReadonlyMap<string, ColumnSlot>) {
    this.#code = code;
    this.#columns = columns;
  }

  evaluate(expr: Expr): LoadedValue {
    const { name } = expr as Expr & { kind: "column" };
    const value = this.#known.get(name) ??
      loadValue(this.#code, this.#columns.get(name)!, "row");
    this.#known.set(name, value);
    return value;
  }
}
