import { Arena, splitBatch } from "../columns/mod.ts";
import type { Source } from "../plan/mod.ts";
import { runCleanups } from "../support/mod.ts";
import { Aggregation } from "./aggregation.ts";
import { type Batches, pause, type RunContext } from "./context.ts";
import type { JoinTable } from "./join_table.ts";
import type { Fragment } from "./planning/physical.ts";
import { sourceOf } from "./sources.ts";
import { openSteps, type Operator } from "./steps/mod.ts";
import type { Task } from "./tasks.ts";

/** Runs a fragment on this thread, over one task after another, in the same buffers. */
export class FragmentRunner {
  aggregation: Aggregation | null = null;
  readonly #fragment: Fragment;
  readonly #context: RunContext;
  readonly #cleanups: (() => unknown)[] = [];
  readonly #scanMemory = new Arena();
  #source: Source | null = null;
  #steps: Operator = (input) => input;

  constructor(fragment: Fragment, context: RunContext) {
    this.#fragment = fragment;
    this.#context = context;
  }

  /** Finds the fragment's functions and its source. Call {@link close} even if this fails. */
  async open(tables: readonly (JoinTable | null)[]): Promise<void> {
    const { scan, steps, grouping } = this.#fragment;
    const context = {
      ...this.#context,
      tables,
      onClose: (cleanup: () => unknown) => this.#cleanups.push(cleanup),
    };
    this.#source = scan && await sourceOf(scan.source);
    this.#steps = await openSteps(steps, context);
    this.aggregation = grouping && await Aggregation.open(grouping, context);
  }

  /** The fragment's output for the tasks. One that aggregates gives nothing until all are done. */
  async *run(tasks: AsyncIterable<Task> | Iterable<Task>): Batches {
    for await (const batch of this.#steps(this.#read(tasks))) {
      if (this.aggregation) await this.aggregation.add(batch);
      else yield batch;
    }
  }

  close(): Promise<void> {
    return runCleanups(this.#cleanups);
  }

  async *#read(tasks: AsyncIterable<Task> | Iterable<Task>): Batches {
    const { scan } = this.#fragment;
    const context = { ...this.#context, memory: this.#scanMemory };
    for await (const task of tasks) {
      this.#scanMemory.reset();
      const batches = "batch" in task
        ? [task.batch]
        : this.#source!.read(scan!.source, task.split, scan!.request, context);
      for await (const whole of batches) {
        for (const batch of splitBatch(whole, context.batchSize)) {
          await pause(context);
          yield batch;
        }
      }
    }
  }
}
