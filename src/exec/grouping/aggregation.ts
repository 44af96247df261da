import {
  Arena,
  type Batch,
  CACHED_BYTES,
  type Column,
  grow,
  HEAP,
  sliceColumn,
  takeColumn,
} from "../../columns/mod.ts";
import {
  accumulatorOf,
  cellsPerGroup,
  compileFinish,
  compileMerge,
  type GroupStates,
  type GroupUse,
  keyColumns,
  keyLayout,
  KeyTable,
  type Loop,
} from "../../compile/mod.ts";
import type { Accumulator, CallExpr } from "../../expr/mod.ts";
import { type Batches, pause, type RunContext } from "../context.ts";
import { definitionOf } from "../definitions.ts";
import { partitionOrder } from "../memory/partitions.ts";
import type { StepContext } from "../steps/operator.ts";
import {
  blankKey,
  GROUP_COLUMN_COUNT,
  groupColumns,
  type Groups,
  type GroupShape,
  groupsOf,
} from "./group_columns.ts";
import { GroupKernel, type NumberedRows } from "./group_kernel.ts";
import { fusedUpdates, type Numbering, stagedUpdates, type UpdateGroups } from "./group_updates.ts";

/** One thread's share of an aggregation, as plain data. */
export interface PartialAggregate extends Groups {
  readonly kernelStates: readonly (readonly NumberedRows[])[];
}

/** Past this many groups a table outgrows the caches, and partitions are faster. */
const MAX_GROUPS = 240_000;
/** If nearly every row has a group of its own, lookups are left off for a while, and tried again. */
const MAX_USEFUL_SHARE = 0.85;
const UNMERGED_ROWS = 4_000_000;
const MAX_UNMERGED_GROUPS = 40_000;
/** States that grow with the rows, as a median's do, are finished on all threads, by partition. */
const MAX_KERNEL_BYTES = 12 << 20;
const MIN_GROUPS_TO_SHARE = 16;

/** One thread's groups and their states. */
export class Aggregation {
  readonly loop: Loop;
  readonly #fused: UpdateGroups;
  readonly #staged = new Map<Numbering, UpdateGroups>();
  /** Rows added since groups were last handed on, and how many more may go without a lookup. */
  #addedRows = 0;
  #unmergedRows = 0;
  readonly #hasKeys: boolean;
  readonly #calls: readonly CallExpr[];
  readonly #accumulators: readonly Accumulator[];
  readonly #shape: GroupShape;
  readonly #table: KeyTable;
  readonly #states: GroupStates = { cells: new Float64Array(0), extras: new Map() };
  readonly #kernels = new Map<CallExpr, GroupKernel>();
  readonly #memory = new Arena();

  private constructor(loop: Loop) {
    const { keys, aggregates } = loop.keyUse as GroupUse;
    this.loop = loop;
    this.#hasKeys = keys.length > 0;
    this.#calls = aggregates;
    this.#accumulators = aggregates.flatMap((call) => accumulatorOf(call) ?? []);
    const layout = keyLayout(keys.map(({ type }) => type), { withNulls: true });
    this.#shape = { layout, cellCount: cellsPerGroup(this.#accumulators) };
    this.#table = new KeyTable(layout);
    this.#fused = fusedUpdates(loop, this.#table, this.#states);
    this.#reserveStates(0);
  }

  static async open(loop: Loop, context: StepContext): Promise<Aggregation> {
    const aggregation = new Aggregation(loop);
    for (const call of aggregation.#calls.filter((call) => !accumulatorOf(call))) {
      const kernel = await (await definitionOf(call.fn)).openAggregate!(call, context);
      context.onClose(() => kernel.close?.());
      aggregation.#kernels.set(call, new GroupKernel(kernel, call));
    }
    return aggregation;
  }

  /** Adds rows. Whenever the groups grow too many or too large, it hands them on. */
  async *consume(input: Batches, maxBytes: number): Batches {
    for await (const batch of input) {
      await this.#add(batch, maxBytes);
      if (!this.#hasKeys || !this.#isFull(maxBytes)) continue;
      if (this.#unmergedRows > 0) this.#unmergedRows -= this.#addedRows;
      else if (this.#groupCount > this.#addedRows * MAX_USEFUL_SHARE) {
        this.#unmergedRows = UNMERGED_ROWS;
      }
      yield* this.handOn();
    }
  }

  /** Gives up the groups, as a scattered batch that {@link mergeParts} reads. */
  async *handOn(): Batches {
    const length = this.#groupCount;
    if (length === 0) return;
    const memory = this.#memory;
    memory.reset();
    // The one group of an aggregation without keys is in no table.
    const keys = this.#hasKeys ? this.#table.data() : blankKey(this.#shape);
    const hashes = this.#hasKeys ? this.#table.hashes(memory) : new Int32Array(1);
    const { rows, partitions } = partitionOrder(hashes, memory);
    const groups = { keys, states: this.#states };
    const columns = groupColumns(groups, this.#shape, rows, memory);
    for (const kernel of this.#kernels.values()) {
      columns.push(takeColumn(await kernel.combined(length), rows, memory));
    }
    this.#clear();
    yield { length, columns: [...columns, partitions] };
  }

  /** Gives the results of batches that each hold all that was handed on of some partitions. */
  async *mergeParts(parts: Batches, context: RunContext): Batches {
    for await (const { length, columns } of parts) {
      const ids = new Int32Array(this.#kernels.size > 0 ? length : 0).map((_, row) => row);
      const kernelStates = columns.slice(GROUP_COLUMN_COUNT).map((
        one,
      ) => [{ ids, columns: [one] }]);
      this.merge({ ...groupsOf(columns, this.#shape), kernelStates });
      yield* this.results(context);
      this.#clear();
    }
  }

  async partial(): Promise<PartialAggregate> {
    const kernelStates = [];
    for (const kernel of this.#kernels.values()) {
      kernelStates.push(await kernel.states(this.#groupCount));
    }
    const { entries, heap, count } = this.#table.data();
    return { keys: { entries, heap, count }, states: this.#states, kernelStates };
  }

  /** Groups that were added without a lookup may be left as repeats, but then some were handed on. */
  merge(other: PartialAggregate): void {
    const ids = this.#hasKeys
      ? this.#table.merge(other.keys)
      : new Int32Array(Math.max(1, other.keys.count));
    this.#reserveStates(0);
    compileMerge(this.#accumulators)(this.#states, other.states, ids);
    [...this.#kernels.values()].forEach((kernel, i) => kernel.merge(other.kernelStates[i], ids));
  }

  /** A row for each group: its keys, then its aggregates. */
  async *results(context: RunContext): Batches {
    const count = this.#groupCount;
    if (count === 0) return;
    const wholeGroups = new Map<CallExpr, Column>();
    for (const [call, kernel] of this.#kernels) wholeGroups.set(call, await kernel.finish(count));
    const finish = compileFinish(this.#accumulators);
    const memory = this.#memory;
    for (let first = 0; first < count; first += context.batchSize) {
      memory.reset();
      const end = Math.min(count, first + context.batchSize);
      const accumulated = finish(this.#states, first, end, memory);
      const values = this.#calls.map((call) =>
        wholeGroups.has(call)
          ? sliceColumn(wholeGroups.get(call)!, first, end)
          : accumulated.shift()!
      );
      yield {
        length: end - first,
        columns: [...keyColumns(this.#table, this.#shape.layout, [first, end], memory), ...values],
      };
      await pause(context);
    }
  }

  get #groupCount(): number {
    return this.#hasKeys ? this.#table.count : 1;
  }

  get #loopBytes(): number {
    return this.#table.sizeBytes + this.#groupCount * this.#shape.cellCount * 8;
  }

  get #kernelBytes(): number {
    return [...this.#kernels.values()].reduce((total, kernel) => total + kernel.sizeBytes, 0);
  }

  async #add(batch: Batch, maxBytes: number): Promise<void> {
    if (this.#hasKeys) {
      if (this.#unmergedRows > 0) this.#table.reserveEntries(batch.length);
      else this.#table.reserve(batch.length);
      this.#reserveStates(batch.length);
    }
    this.#memory.reset();
    const { ids, columns } = this.#updater()(batch, this.#memory);
    if (this.#unmergedRows <= 0) this.#table.updateDirect();
    this.#addedRows += batch.length;
    if (ids.length === 0) return;
    const rest = [...columns];
    for (const [call, kernel] of this.#kernels) {
      const rows = { ids, columns: rest.splice(0, call.args.length) };
      await kernel.add(rows, this.#groupCount, maxBytes / (2 * this.#kernels.size));
    }
  }

  #isFull(maxBytes: number): boolean {
    const [count, kernelBytes] = [this.#groupCount, this.#kernelBytes];
    return count > (this.#unmergedRows > 0 ? MAX_UNMERGED_GROUPS : MAX_GROUPS) ||
      this.#loopBytes + kernelBytes > maxBytes ||
      (kernelBytes > MAX_KERNEL_BYTES && count >= MIN_GROUPS_TO_SHARE);
  }

  #updater(): UpdateGroups {
    const [table, { layout }] = [this.#table, this.#shape];
    // A table that has been handed on will soon be large again.
    const isLarge = this.#staged.size > 0 || this.#loopBytes > CACHED_BYTES;
    if (this.#unmergedRows <= 0 && !(this.#hasKeys && isLarge)) return this.#fused;
    const isDirect = table.directCount > table.count * 0.9;
    const numbering = this.#unmergedRows > 0 ? "fresh" : isDirect ? "direct" : "merged";
    if (!this.#staged.has(numbering)) {
      const update = stagedUpdates(this.loop, { layout, numbering }, table, this.#states);
      this.#staged.set(numbering, update);
    }
    return this.#staged.get(numbering)!;
  }

  #clear(): void {
    this.#states.cells.fill(0, 0, this.#groupCount * this.#shape.cellCount);
    this.#states.extras.clear();
    this.#table.clear();
    this.#addedRows = 0;
    for (const kernel of this.#kernels.values()) kernel.clear();
  }

  #reserveStates(moreGroups: number): void {
    const { cells } = this.#states;
    const wanted = (this.#groupCount + moreGroups) * this.#shape.cellCount;
    if (wanted > cells.length) {
      this.#states.cells = grow(cells, Math.max(wanted, cells.length * 2), HEAP);
    }
  }
}
