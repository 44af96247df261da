import type { Builder, Column } from "../columns/mod.ts";

/** A function that gives any number of values for each row. */
export interface RowGenerator {
  readonly isAsync: boolean;
  /** Whether a row that gives no values stays, with null. */
  readonly keepsEmptyRows: boolean;
  /** Prepares for a batch, whose columns stay valid until its last row is done. */
  over(args: readonly Column[]): RowValues;
}

/** The generators of one batch. */
export interface RowValues {
  /** Starts a row's values, or gives null when the row has none. */
  start(row: number): Iterator<unknown> | AsyncIterator<unknown> | null;
  /** Stores one of the row's values. */
  append(builder: Builder, value: unknown, row: number): void;
  /** Takes what the row's iterator threw. It throws an error of its own, or returns to go on. */
  fail(thrown: unknown, row: number): void;
}
