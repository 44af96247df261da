// How a result is forced. Keeping it would time each engine's way of storing a table, which differs
// more than their operators do. So the timed query reduces it to one row: its count, the sum of each
// column of numbers, and the sum of the lengths of each column of text. No column can be pruned, and
// the sums cost little beside the operator. Two things could still be cut short:
//
// - Sums can be taken below a join. A product of a column from each side cannot.
// - A sort under a sum can be dropped. One under `offset 1` cannot.
//
// The order of a sort is checked by a second, untimed query.

import type pl from "nodejs-polars";

export interface Result {
  /** For Weft, DuckDB and Daft. */
  readonly sql: string;
  /** Between them, these name all of the result's columns. */
  readonly numbers: readonly string[];
  readonly texts: readonly string[];
  /** For a join: a column of numbers from each side. */
  readonly product?: readonly [string, string];
  /** For a sort: a whole number that is equal only in rows whose keys are. */
  readonly rank?: { readonly sql: string; polars(polars: typeof pl): pl.Expr };
}

function isWholeSort({ sql, rank }: Result): boolean {
  return rank !== undefined && !sql.includes(" limit ");
}

function subquery(result: Result): string {
  return `(${result.sql} ${isWholeSort(result) ? "offset 1" : ""}) as answer`;
}

export function totalsSql(result: Result): string {
  const { numbers, texts, product } = result;
  const terms = [
    ...numbers,
    ...texts.map((name) => `strlen(${name})`),
    ...product ? [product.join(" * ")] : [],
  ];
  return `select count(*) as n, ${terms.map((term, i) => `sum(${term}) as s${i}`)}
    from ${subquery(result)}`;
}

export function polarsRows(result: Result, rows: pl.LazyDataFrame): pl.LazyDataFrame {
  return isWholeSort(result) ? rows.slice(1, 2 ** 31) : rows;
}

export function polarsTotals(
  { numbers, texts, product }: Result,
  rows: pl.LazyDataFrame,
  { col, len, Int64 }: typeof pl,
): pl.LazyDataFrame {
  // Its sum of 32-bit integers would wrap.
  const isLarge = (name: string): boolean => name.startsWith("id") || name === "place";
  const terms = [
    ...numbers.map((name) => isLarge(name) ? col(name).cast(Int64) : col(name)),
    ...texts.map((name) => col(name).str.lengths().cast(Int64)),
    ...product ? [col(product[0]).mul(col(product[1]))] : [],
  ];
  return rows.select(len(), ...terms.map((term, i) => term.sum().alias(`s${i}`)));
}

export function ranksSql(result: Result): string {
  return `select ${result.rank!.sql} as rank from ${subquery(result)}`;
}

/** Each row's rank is weighed by its place, so that rows out of order change the sum. */
export function orderSql(result: Result): string {
  return `select sum(place % 1009 * (rank % 1013))
    from (select rank, row_number() over () as place from (${
    ranksSql(result)
  }) as ranks) as placed`;
}

/** What {@link orderSql} computes. */
export function orderDigest(ranks: readonly number[]): number {
  return ranks.reduce((total, rank, i) => total + (i + 1) % 1009 * (rank % 1013), 0);
}
