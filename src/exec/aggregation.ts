import { Arena, type Batch, type Column, grow, HEAP, sliceColumn } from "../columns/mod.ts";
import {
  accumulatorOf,
  cellsPerGroup,
  compileFinish,
  compileMerge,
  type GroupStates,
  keyLayout,
  KeyTable,
  type KeyTableData,
  type KeyUse,
  type Loop,
  type LoopRunner,
  loopRunner,
} from "../compile/mod.ts";
import type { Accumulator, CallExpr } from "../expr/mod.ts";
import { type Batches, pause, type RunContext } from "./context.ts";
import { definitionOf } from "./definitions.ts";
import { GroupKernel, type NumberedRows } from "./group_kernel.ts";
import type { StepContext } from "./steps/mod.ts";

/** One thread's share of an aggregation, as plain data. */
export interface PartialAggregate {
  readonly keys: KeyTableData;
  readonly states: GroupStates;
  readonly kernelStates: readonly (readonly NumberedRows[])[];
}

/** One thread's groups and their states. */
export class Aggregation {
  readonly #run: LoopRunner;
  readonly #hasKeys: boolean;
  readonly #calls: readonly CallExpr[];
  readonly #accumulators: readonly Accumulator[];
  readonly #table: KeyTable;
  readonly #states: GroupStates = { cells: new Float64Array(0), extras: new Map() };
  readonly #kernels = new Map<CallExpr, GroupKernel>();
  readonly #memory = new Arena();

  private constructor(loop: Loop) {
    const { keys, aggregates } = loop.keyUse as KeyUse & { kind: "group" };
    this.#run = loopRunner(loop);
    this.#hasKeys = keys.length > 0;
    this.#calls = aggregates;
    this.#accumulators = aggregates.flatMap((call) => accumulatorOf(call) ?? []);
    this.#table = new KeyTable(keyLayout(keys.map(({ type }) => type), { withNulls: true }));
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

  async add(batch: Batch): Promise<void> {
    if (this.#hasKeys) {
      this.#table.reserve(batch.length);
      this.#reserveStates(batch.length);
    }
    this.#memory.reset();
    const { ids, columns } = this.#run(batch, this.#memory, {
      table: this.#table,
      states: this.#states,
    });
    if (ids.length === 0) return;
    const rest = [...columns];
    for (const [call, kernel] of this.#kernels) {
      await kernel.add({ ids, columns: rest.splice(0, call.args.length) }, this.#groupCount);
    }
  }

  async partial(): Promise<PartialAggregate> {
    const kernelStates = [];
    for (const kernel of this.#kernels.values()) {
      kernelStates.push(await kernel.states(this.#groupCount));
    }
    return { keys: this.#table.data(), states: this.#states, kernelStates };
  }

  merge(other: PartialAggregate): void {
    const ids = this.#hasKeys ? this.#table.merge(other.keys) : new Int32Array(1);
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
        columns: [...this.#table.readKeys(first, end, memory), ...values],
      };
      await pause(context);
    }
  }

  get #groupCount(): number {
    return this.#hasKeys ? this.#table.count : 1;
  }

  #reserveStates(moreGroups: number): void {
    const { cells } = this.#states;
    const wanted = (this.#groupCount + moreGroups) * cellsPerGroup(this.#accumulators);
    if (wanted > cells.length) {
      this.#states.cells = grow(cells, Math.max(wanted, cells.length * 2), HEAP);
    }
  }
}
