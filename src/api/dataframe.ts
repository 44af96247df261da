import type { RecordBatch, Table } from "apache-arrow";
import { collectTable, explain } from "../exec/mod.ts";
import {
  findField,
  limitNode,
  namesOf,
  type Plan,
  planAggregate,
  planFilter,
  planProject,
  scanNode,
} from "../plan/mod.ts";
import { checkCount, checkOptionNames } from "../support/mod.ts";
import { type Schema, toSchema } from "../types/mod.ts";
import { DEFAULT_SHOWN_ROWS, describeFrame, showFrame } from "./display/mod.ts";
import { checkName, wrapSyntax } from "./expression.ts";
import { type GroupedDataFrame, groupFrame } from "./grouped_frame.ts";
import { planOf, plans } from "./internals.ts";
import * as writers from "./io_writers.ts";
import type { Joined, JoinOptions } from "./join_types.ts";
import * as results from "./results.ts";
import type { RunOptions, ValueOptions } from "./results.ts";
import {
  type ColumnLike,
  type Columns,
  type OrCallback,
  type Selection,
  Selector,
} from "./selection.ts";
import type { SortOptions } from "./sort_orders.ts";
import type {
  Exploded,
  Flat,
  NameOf,
  OpenRow,
  OrNull,
  Renamed,
  Selected,
  SelectedValue,
  Typed,
  With,
} from "./static_types.ts";
import * as verbs from "./verbs.ts";
import type { ExplodeOptions } from "./verbs.ts";

/**
 * A lazy, immutable table whose rows have the type `Row`.
 *
 * A verb does no work: it checks its arguments at once and gives a new frame. Wherever it takes an
 * expression, it also takes a column's name, or a callback that gets the typed columns. The async
 * methods run the query, afresh each time.
 */
export class DataFrame<Row = OpenRow> {
  /** Frames come from `fromColumns`, `readParquet` and the like. */
  private constructor() {}

  /** The columns' names and types. */
  get schema(): Schema {
    return toSchema(planOf(this).fields);
  }

  /** The columns' names, in order. */
  get columns(): string[] {
    return namesOf(planOf(this).fields);
  }

  /** A column as a typed expression. */
  col<Name extends NameOf<Row>>(name: Name): Columns<Row>[Name] {
    return wrapSyntax({
      kind: "column",
      name: findField(planOf(this).fields, checkName(name)).name,
    });
  }

  /** The optimized plan as text. With `all`, also the plan as written and the generated loops. */
  explain(options: { all?: boolean } = {}): string {
    checkOptionNames("explain()", options, ["all"]);
    return explain(planOf(this), options.all === true);
  }

  /** Just these columns, in this order. */
  select<const Given extends Selection<Row>[]>(...columns: Given): DataFrame<Selected<Row, Given>> {
    return derive(this, (plan) => planProject(plan, new Selector(plan).many(columns)));
  }

  /** Every column but these. */
  exclude<Name extends NameOf<Row>>(
    ...names: (Name | readonly Name[])[]
  ): DataFrame<Flat<Omit<Row, Name>>> {
    return derive(this, (plan) => verbs.exclude(plan, names));
  }

  /** Adds a column at the end, or replaces the one of that name. */
  withColumn<const Name extends string, const Given extends OrCallback<Row, ColumnLike<Row>>>(
    name: Name,
    value: Given,
  ): DataFrame<With<Row, { [Key in Name]: SelectedValue<Row, Given> }>> {
    return derive(
      this,
      (plan) =>
        verbs.withColumns(plan, [{ ...new Selector(plan).one(value), name: checkName(name) }]),
    );
  }

  /** Adds or replaces several columns. Each sees only the columns that were there before. */
  withColumns<const Given extends Selection<Row>[]>(
    ...columns: Given
  ): DataFrame<With<Row, Selected<Row, Given>>> {
    return derive(this, (plan) => verbs.withColumns(plan, new Selector(plan).many(columns)));
  }

  /** Renames columns, given as `{ old: "new" }`. */
  rename<const Names extends { readonly [Name in keyof Row]?: string }>(
    names: Names,
  ): DataFrame<Renamed<Row, Names>> {
    return derive(this, (plan) => verbs.rename(plan, names));
  }

  /** Calls `step` with this frame, so that your own steps can be chained. */
  pipe<Result, Args extends unknown[]>(
    step: (frame: this, ...args: Args) => Result,
    ...args: Args
  ): Result {
    return step(this, ...args);
  }

  /** The rows where the condition is true, and neither false nor null. */
  where(
    condition: OrCallback<Row, NameOf<Row> | Typed<boolean | null | undefined>>,
  ): DataFrame<Row> {
    return derive(this, (plan) => planFilter(plan, new Selector(plan).one(condition).expr));
  }

  /** The same as `where`. */
  filter(
    condition: OrCallback<Row, NameOf<Row> | Typed<boolean | null | undefined>>,
  ): DataFrame<Row> {
    return this.where(condition);
  }

  /** The first `count` rows. Earlier steps stop once they have given that many. */
  limit(count: number): DataFrame<Row> {
    return derive(this, (plan) => limitNode(plan, 0, checkCount("A limit", count)));
  }

  /** All but the first `count` rows. */
  offset(count: number): DataFrame<Row> {
    return derive(this, (plan) => limitNode(plan, checkCount("An offset", count), null));
  }

  /** Sorts by one key or several. Equal rows keep their order. It holds all rows, unless a limit follows. */
  sort(by: Selection<Row>, options: SortOptions = {}): DataFrame<Row> {
    return derive(this, (plan) => verbs.sort(plan, by, options));
  }

  /** A row for each item of a list column. Several columns go side by side, and need equal lengths. */
  explode<const Given extends Selection<Row>>(
    columns: Given,
    options: ExplodeOptions = {},
  ): DataFrame<Exploded<With<Row, Selected<Row, Given>>, keyof Selected<Row, Given>>> {
    return derive(this, (plan) => verbs.explode(plan, columns, options));
  }

  /** Joins by equal keys, in no promised order. `other` is held in memory, so make it the smaller frame. */
  join<Other, const Options extends JoinOptions<Row, Other>>(
    other: DataFrame<Other>,
    options: Options,
  ): DataFrame<Joined<Row, Other, Options>> {
    return derive(this, (plan) => verbs.join(plan, planOf(other), options));
  }

  /** One row of aggregates over the whole frame. */
  agg<const Given extends Selection<Row>[]>(
    ...aggregates: Given
  ): DataFrame<OrNull<Selected<Row, Given>>> {
    return derive(this, (plan) => planAggregate(plan, [], new Selector(plan).many(aggregates)));
  }

  /** Groups the rows by equal keys. Null is a key like any other. */
  groupBy<const Given extends Selection<Row>[]>(
    ...keys: Given
  ): GroupedDataFrame<Row, Selected<Row, Given>> {
    return groupFrame(planOf(this), keys, frameOf<never>);
  }

  /** Runs the query, and gives a new frame that holds its rows. This frame stays lazy. */
  async collect(options: RunOptions = {}): Promise<DataFrame<Row>> {
    const plan = planOf(this);
    return frameOf(
      scanNode(await collectTable(plan.fields, results.run(plan, "collect()", options))),
    );
  }

  /** Prints the first `count` rows as a table. */
  show(count: number = DEFAULT_SHOWN_ROWS, options: RunOptions = {}): Promise<void> {
    return showFrame(planOf(this), count, options);
  }

  /** The number of rows. Columns that do not decide it are not computed. */
  countRows(options: RunOptions = {}): Promise<number> {
    return results.countRows(planOf(this), options);
  }

  /** Each column as a plain array. */
  toColumns(options: ValueOptions = {}): Promise<{ [Name in keyof Row]: Row[Name][] }> {
    return results.toColumns(planOf(this), options) as Promise<
      { [Name in keyof Row]: Row[Name][] }
    >;
  }

  /** Each row as a plain object. */
  toRows(options: ValueOptions = {}): Promise<Row[]> {
    return results.toRows(planOf(this), options) as Promise<Row[]>;
  }

  /** The rows as an apache-arrow table, which is a copy. */
  toArrow(options: RunOptions = {}): Promise<Table> {
    return results.toArrow(planOf(this), options);
  }

  /** Streams the rows as apache-arrow record batches, which are copies. Leaving the loop stops the query. */
  batches(options: RunOptions = {}): AsyncIterableIterator<RecordBatch> {
    return results.recordBatches(planOf(this), options);
  }

  /** Writes Parquet. A target that ends in `.parquet` is one file, and any other a folder. The files appear only when all are complete. */
  writeParquet(
    target: string | URL,
    options: writers.WriteParquetOptions = {},
  ): Promise<DataFrame<{ path: string }>> {
    return writers.write(planOf(this), "writeParquet()", "parquet", target, options);
  }

  /** Writes CSV, to one file or a folder as `writeParquet` does. */
  writeCsv(
    target: string | URL,
    options: writers.WriteCsvOptions = {},
  ): Promise<DataFrame<{ path: string }>> {
    return writers.write(planOf(this), "writeCsv()", "csv", target, options);
  }

  /** Writes JSON lines, to one file or a folder as `writeParquet` does. */
  writeJson(
    target: string | URL,
    options: writers.WriteJsonOptions = {},
  ): Promise<DataFrame<{ path: string }>> {
    return writers.write(planOf(this), "writeJson()", "json", target, options);
  }

  /** Writes Arrow IPC, to one file or a folder as `writeParquet` does. */
  writeIpc(
    target: string | URL,
    options: writers.WriteIpcOptions = {},
  ): Promise<DataFrame<{ path: string }>> {
    return writers.write(planOf(this), "writeIpc()", "ipc", target, options);
  }

  /** Streams the rows as plain objects. Leaving the loop stops the query. */
  async *[Symbol.asyncIterator](): AsyncIterableIterator<Row> {
    for await (const rows of results.rowBatches(planOf(this), "for await", {})) {
      for (const row of rows) yield row as Row;
    }
  }

  /** The first rows as a table if the frame holds its rows, and else its schema. It runs nothing. */
  toString(): string {
    return describeFrame(planOf(this));
  }

  /** What `console.log` prints. */
  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return this.toString();
  }
}

/** The public form of a plan. */
export function frameOf<Frame = DataFrame>(plan: Plan): Frame {
  const frame = Object.create(DataFrame.prototype);
  plans.set(frame, plan);
  return frame;
}

function derive<Frame>(frame: object, step: (plan: Plan) => Plan): Frame {
  return frameOf(step(planOf(frame)));
}
