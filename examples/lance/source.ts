import { makeArrowTable, type Table } from "@lancedb/lancedb";
import {
  type DataFrame,
  DataType,
  fromArrow,
  readSource,
  type Schema,
  type SourceRequest,
} from "../../mod.ts";
import { isPlainName, toSql } from "./filters.ts";
import { openTable } from "./tables.ts";

/** A search for the `k` rows whose vectors are nearest, which adds the column `_distance`. */
export interface Nearest {
  column: string;
  vector: ArrayLike<number>;
  k: number;
  /** It must be that of the column's index, if there is one. The default is `"l2"`. */
  metric?: "l2" | "cosine" | "dot";
}

export interface ReadLanceOptions {
  /** By default the latest at the time of the call. The frame stays on it. */
  version?: number;
  nearest?: Nearest;
}

/** A lazy frame over a Lance table. Columns, filters and limits are handed down to Lance. */
export async function readLance(
  uri: string,
  options: ReadLanceOptions = {},
): Promise<DataFrame> {
  const { nearest } = options;
  using table = await openTable(uri, options.version);
  const version = await table.version();
  const { schema } = fromArrow(
    makeArrowTable([], { schema: await table.schema() }),
  );
  const types = Object.fromEntries(
    schema.fields.map(({ name, dtype }) => [name, dtype]),
  );
  return readSource({
    name: uri,
    schema: nearest ? { ...types, _distance: DataType.float32() } : types,
    estimatedRows: nearest?.k ?? await table.countRows(),
    async *read(request) {
      using table = await openTable(uri, version);
      yield* nearest ? search(table, nearest) : scan(table, request, schema);
    },
  });
}

/** The Lance query that serves a request. */
export function scan(
  table: Table,
  { columns, filters, limit }: SourceRequest,
  schema: Schema,
): ReturnType<Table["query"]> {
  const query = table.query();
  // Lance needs a column even to count rows.
  const wanted = columns.length > 0 ? [...columns] : schema.names.slice(0, 1);
  if (wanted.every(isPlainName)) query.select(wanted);
  const conditions = toSql(filters, schema);
  if (conditions.length > 0) query.where(conditions.join(" AND "));
  // With a condition left out, the first rows may not be the ones that pass.
  if (limit !== null && limit > 0 && conditions.length === filters.length) {
    query.limit(limit);
  }
  return query;
}

/** It takes no filters: applied first, they would change which rows are the nearest. */
function search(table: Table, { column, vector, k, metric = "l2" }: Nearest) {
  return table.vectorSearch(Array.from(vector)).column(column).distanceType(
    metric,
  ).limit(k);
}
