// A deferred column is an ordinary `Column` to code that does not ask: it is decoded when any member
// but its type and length is first read. Until then, selecting or slicing it only notes the rows, and
// taking rows decodes little more than those. So a scan does no work for rows that a query drops.

import type { Type } from "../types/mod.ts";
import type { Column, Values } from "./column.ts";
import { addLazyParts, RESOLVE } from "./lazy_parts.ts";

/** Some rows, as their places in a column that may last only until its source is next asked. */
export interface FetchedRows {
  readonly column: Column;
  readonly rows: Int32Array;
}

export interface Deferral {
  /** Every row. */
  load(): Column;
  /** The listed rows, which may come in any order and repeat. There is at least one. */
  fetch(rows: Int32Array): FetchedRows;
  /** Turns what `load` gave into the form that suits most readers. */
  settle?(column: Column): Column;
}

export class DeferredColumn implements Column {
  readonly type: Type;
  readonly length: number;
  declare readonly validity: Uint8Array | null;
  declare readonly values: Values;
  declare readonly offsets: Int32Array;
  declare readonly children: readonly Column[];
  declare readonly objects: readonly unknown[];
  readonly #deferral: Deferral;
  #loaded: Column | undefined;
  #isSettled = false;

  constructor(type: Type, length: number, deferral: Deferral) {
    this.type = type;
    this.length = length;
    this.#deferral = deferral;
    addLazyParts(this, { validity: true });
  }

  [RESOLVE](): Column {
    const column = this.unsettled();
    if (this.#isSettled) return column;
    this.#loaded = this.#deferral.settle?.(column) ?? column;
    this.#isSettled = true;
    return this.#loaded;
  }

  /** Every row as its source gave them, unless some reader has had them settled. */
  unsettled(): Column {
    return this.#loaded ??= this.#deferral.load();
  }

  fetch(rows: Int32Array): FetchedRows {
    return this.#loaded ? { column: this.#loaded, rows } : this.#deferral.fetch(rows);
  }
}

/** The column, decoded now if it was deferred. */
export function loaded(column: Column): Column {
  return column instanceof DeferredColumn ? column[RESOLVE]() : column;
}
