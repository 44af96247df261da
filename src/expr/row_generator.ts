import type { Column } from "../columns/mod.ts";

/** A function that gives any number of values for each row. */
export interface RowGenerator {
  readonly isAsync: boolean;
  /** Whether a row that gives no values stays, with null. */
  readonly keepsEmptyRows: boolean;
  /** Runs work that starts or advances the function's iterators. */
  within<Result>(work: () => Result): Result;
  /** Prepares for a batch, whose columns stay valid until its last row is done. */
  over(args: readonly Column[]): RowValues;
}

/** The generators of one batch. */
export interface RowValues {
  /** Starts a row's values, or gives null when the row has none. */
  start(row: number): Iterator<unknown> | AsyncIterator<unknown> | null;
  /** The error for what a row's iterator threw, or for a value that did not fit. */
  failure(thrown: unknown, row: number): Error;
}
