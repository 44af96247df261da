// Hash aggregation.
//
// Each thread adds its rows to a table of its own. If the tables stay small, one thread merges them
// at the end. A table that grows too large is flushed: its groups are scattered into 256 partitions,
// in memory or on disk, and it starts again. Then every partition is merged on its own, on any thread.
//
//   rows ─▶ table ─┬───────────────────────────────▶ merge ─▶ results
//                  └─ flush ─▶ partitions (spill) ─▶ merge each ─▶ results
//
// A thread is either `searching`, when a row finds its group, or `appending`, when nearly every row
// has had a group of its own, and it is quicker to give each a new one and leave repeats to the merge.

import { type Batch, type Column, sliceColumn, takeColumn } from "../../columns/mod.ts";
import { Evaluator } from "../../compile/mod.ts";
import type { CallExpr } from "../../expr/mod.ts";
import type { HeapArena } from "../../kernels/mod.ts";
import { type Batches, pause, type RunContext } from "../context.ts";
import { definitionOf } from "../definitions.ts";
import type { Grouping } from "../planning/physical.ts";
import type { StepContext } from "../steps/operator.ts";
import { accumulatorOf } from "./accumulators.ts";
import { GroupKernel } from "./group_kernel.ts";
import { GROUP_COLUMN_COUNT, GroupTable } from "./group_table.ts";

type Phase =
  | { readonly kind: "searching" }
  | { readonly kind: "appending"; readonly rowsLeft: number };

/** A larger table misses the caches on every row, which costs more than partitioning does. */
const MAX_TABLE_BYTES = 64 << 20;
/** Once there are this many groups, searching stops if more than that share of the rows were new. */
const TRIAL_GROUPS = 200_000;
const MAX_USEFUL_SHARE = 0.95;
/** After this many rows searching is tried again, since the data may have changed. */
const APPENDED_ROWS = 4_000_000;
/** Appended rows are scattered while they are in the caches, but not in pieces too small to handle. */
const MAX_APPENDED_BYTES = 4 << 20;
/** States that grow with the rows, as a median's do, are finished on all threads, by partition. */
const MAX_KERNEL_BYTES = 12 << 20;
const MIN_GROUPS_TO_SHARE = 16;

/** One thread's groups and their states. */
export class Aggregation {
  readonly grouping: Grouping;
  readonly #evaluator: Evaluator;
  readonly #table: GroupTable;
  /** For the aggregates that want whole groups. */
  readonly #kernels = new Map<CallExpr, GroupKernel>();
  readonly #memory: HeapArena;
  /** It holds the text of the last groups that were merged. */
  readonly #mergedMemory: HeapArena;
  #phase: Phase = { kind: "searching" };
  /** Since the last flush. */
  #addedRows = 0;

  private constructor(grouping: Grouping, context: StepContext) {
    const { inputs, keys, aggregates } = this.grouping = grouping;
    const roots = [...keys, ...aggregates.flatMap(({ args }) => args)];
    this.#evaluator = new Evaluator(inputs, roots, context.newArena);
    this.#table = new GroupTable(keys, aggregates, context.newArena());
    [this.#memory, this.#mergedMemory] = [context.newArena(), context.newArena()];
  }

  static async open(grouping: Grouping, context: StepContext): Promise<Aggregation> {
    const aggregation = new Aggregation(grouping, context);
    for (const call of grouping.aggregates.filter((call) => !accumulatorOf(call))) {
      const kernel = await (await definitionOf(call.fn)).openAggregate!(call, context);
      context.onClose(() => kernel.close?.());
      aggregation.#kernels.set(call, new GroupKernel(kernel, call));
    }
    return aggregation;
  }

  /** Whether any row has come since the last flush. */
  get hasRows(): boolean {
    return this.#addedRows > 0;
  }

  /** Adds rows, and gives what it flushes on the way. The table stays under about `maxBytes`. */
  async *consume(input: Batches, maxBytes: number): Batches {
    for await (const batch of input) {
      await this.#add(batch, maxBytes);
      if (this.grouping.keys.length === 0 || !this.#isFull(maxBytes)) continue;
      this.#phase = this.#nextPhase();
      yield* this.flush();
    }
  }

  /** Gives up the groups, as a scattered batch. */
  async *flush(): Batches {
    const length = this.#table.count;
    if (length === 0) return;
    const memory = this.#memory;
    memory.reset();
    const { columns, order, partitions } = this.#table.scatter(memory);
    for (const kernel of this.#kernels.values()) {
      columns.push(takeColumn(await kernel.combined(length), order, memory));
    }
    this.#clear();
    yield { length, columns: [...columns, partitions] };
  }

  /** Takes over groups that another thread flushed. This one must never have appended. */
  merge(groups: Batch, borrowsText = false): void {
    this.#mergedMemory.reset();
    const ids = this.#table.merge(groups, this.#mergedMemory, { borrowsText });
    [...this.#kernels.values()].forEach((kernel, i) =>
      kernel.merge({ ids: ids.slice(), columns: [groups.columns[GROUP_COLUMN_COUNT + i]] })
    );
  }

  /** Gives the results of batches that each hold all that was flushed of some partitions. */
  async *mergeParts(parts: Batches, context: RunContext): Batches {
    for await (const groups of parts) {
      this.merge(groups, true);
      yield* this.results(context);
      this.#clear();
    }
  }

  /** A row for each group: its keys, then its aggregates. */
  async *results(context: RunContext): Batches {
    const [table, memory] = [this.#table, this.#memory];
    const { count } = table;
    if (count === 0) return;
    const wholeGroups = new Map<CallExpr, Column>();
    for (const [call, kernel] of this.#kernels) wholeGroups.set(call, await kernel.finish(count));
    for (let first = 0; first < count; first += context.batchSize) {
      memory.reset();
      const length = Math.min(count - first, context.batchSize);
      const values = this.grouping.aggregates.map((call) =>
        wholeGroups.has(call)
          ? sliceColumn(wholeGroups.get(call)!, first, first + length)
          : table.resultsOf(call, first, length, memory)
      );
      yield { length, columns: [...table.keysOf(first, length, memory), ...values] };
      await pause(context);
    }
  }

  async #add(batch: Batch, maxBytes: number): Promise<void> {
    this.#memory.reset();
    const scope = this.#evaluator.scopeOf(batch, this.#memory);
    const ids = this.#table.add(scope, this.#phase.kind === "appending");
    this.#addedRows += batch.length;
    for (const [call, kernel] of this.#kernels) {
      const columns = call.args.map((arg) => scope.column(arg));
      const rows = { ids: ids ?? this.#memory.array(Int32Array, batch.length), columns };
      await kernel.add(rows, this.#table.count, maxBytes / (2 * this.#kernels.size));
    }
  }

  #isFull(maxBytes: number): boolean {
    const { count, sizeBytes } = this.#table;
    const kernelBytes = [...this.#kernels.values()].reduce((sum, one) => sum + one.sizeBytes, 0);
    if (sizeBytes + kernelBytes > maxBytes) return true;
    if (kernelBytes > MAX_KERNEL_BYTES && count >= MIN_GROUPS_TO_SHARE) return true;
    if (this.#phase.kind === "appending") return sizeBytes > MAX_APPENDED_BYTES;
    return sizeBytes > MAX_TABLE_BYTES || (count > TRIAL_GROUPS && !this.#isSearchingUseful());
  }

  #isSearchingUseful(): boolean {
    return this.#table.count <= this.#addedRows * MAX_USEFUL_SHARE;
  }

  #nextPhase(): Phase {
    const phase = this.#phase;
    const rowsLeft = phase.kind === "appending"
      ? phase.rowsLeft - this.#addedRows
      : this.#isSearchingUseful()
      ? 0
      : APPENDED_ROWS;
    return rowsLeft > 0 ? { kind: "appending", rowsLeft } : { kind: "searching" };
  }

  #clear(): void {
    this.#table.clear();
    this.#addedRows = 0;
    for (const kernel of this.#kernels.values()) kernel.clear();
  }
}
