/**
 * Weft: a dataframe engine for Deno and Bun.
 *
 * ```ts
 * const sales = fromColumns({ city: ["Oslo", "Lima", "Oslo"], amount: [3, 5, 4] });
 * await sales.groupBy("city").agg((c) => ({ total: c.amount.sum() })).sort("city").show();
 * ```
 *
 * @module
 */

export { DataFrame } from "./src/api/dataframe.ts";
export { fromIterable } from "./src/api/from_iterable.ts";
export { fromArrow, fromColumns, fromRows } from "./src/api/from_memory.ts";
export type { GroupedDataFrame } from "./src/api/grouped_frame.ts";
export type { AsofOptions, JoinOptions } from "./src/api/join_types.ts";
export { range } from "./src/api/range.ts";
export type { OperatorProfile } from "./src/api/reports.ts";
export type { ColumnSummary, PivotOptions, UnpivotOptions } from "./src/api/reshaping.ts";
export type { RunOptions, ValueOptions } from "./src/api/results.ts";
export type { Columns } from "./src/api/selection.ts";
export {
  configure,
  currentSession,
  type Extension,
  getFunction,
  loadExtension,
  type LoadExtensionOptions,
  Session,
  setSession,
} from "./src/api/session.ts";
export type { Runner, SessionOptions } from "./src/api/session_settings.ts";
export type { SortOptions } from "./src/api/sort_orders.ts";
export type { OpenRow } from "./src/api/static_types.ts";
export type { ExplodeOptions, SampleOptions } from "./src/api/verbs.ts";
export type { WindowOptions } from "./src/api/windows.ts";
export { type ErrorCode, WeftError } from "./src/support/mod.ts";
export {
  DataType,
  type ImageMode,
  type ImageValue,
  type IntervalValue,
  type Schema,
  type SchemaField,
  type TensorValue,
  type TimeUnit,
  type TypeLike,
  type ValueOf,
} from "./src/types/mod.ts";
export * from "./src/api/exports/functions.ts";
export * from "./src/api/exports/udfs.ts";
export * from "./src/api/exports/io.ts";
export * from "./src/api/exports/extensions.ts";
export * from "./src/api/exports/multimodal.ts";
export * from "./src/api/exports/sql.ts";
