import type { Builder, Column } from "../columns/mod.ts";
import { Wakeup } from "../support/mod.ts";
import type { RowArguments } from "./arguments.ts";

/** One batch on its way through the window. Its builder holds the rows that are done in order. */
interface Job {
  readonly args: RowArguments;
  readonly builder: Builder;
  readonly length: number;
  /** Results that wait for an earlier row. */
  readonly early: Map<number, unknown>;
  readonly done: PromiseWithResolvers<Column>;
  nextRow: number;
}

/** While one call is slow, later ones run ahead of it by about this many rows at most. */
const MIN_ROWS_AHEAD = 16_384;

/** Keeps a fixed number of async calls in flight, across batches, and their results in order. */
export class AsyncWindow {
  readonly #call: (args: unknown[]) => unknown;
  readonly #size: number;
  readonly #controller: AbortController;
  readonly #jobs: Job[] = [];
  readonly #news = new Wakeup();
  #inFlight = 0;

  /** The first failure aborts `controller`, and once that aborts no further call starts. */
  constructor(call: (args: unknown[]) => unknown, size: number, controller: AbortController) {
    this.#call = call;
    this.#size = size;
    this.#controller = controller;
    controller.signal.addEventListener("abort", () => {
      for (const job of this.#jobs.splice(0)) job.done.reject(controller.signal.reason);
    });
  }

  /** Runs the rows from `builder.length` on. `started` is the first one's call, if already made. */
  add(
    args: RowArguments,
    builder: Builder,
    length: number,
    started?: PromiseLike<unknown>,
  ): Promise<Column> {
    const job: Job = {
      args,
      builder,
      length,
      early: new Map(),
      done: Promise.withResolvers(),
      nextRow: builder.length,
    };
    this.#jobs.push(job);
    if (started) this.#track(job, job.nextRow++, () => started);
    if (this.#controller.signal.aborted) job.done.reject(this.#controller.signal.reason);
    this.#fill();
    return job.done.promise;
  }

  /** Resolves when a call could start but no row is left for it. */
  async wantsMore(): Promise<void> {
    const rowsAhead = (): number => this.#jobs.slice(1).reduce((rows, job) => rows + job.length, 0);
    while (
      this.#inFlight >= this.#size || rowsAhead() >= Math.max(MIN_ROWS_AHEAD, 4 * this.#size)
    ) {
      await this.#news.wait();
    }
  }

  #fill(): void {
    for (const job of this.#jobs) {
      while (
        job.nextRow < job.length && this.#inFlight < this.#size && !this.#controller.signal.aborted
      ) {
        const row = job.nextRow++;
        if (job.args.isCalled(row)) this.#track(job, row, () => this.#call(job.args.at(row)));
        else this.#settle(job, row, null);
      }
    }
    while (this.#jobs.length > 0 && this.#jobs[0].builder.length === this.#jobs[0].length) {
      const { done, builder } = this.#jobs.shift()!;
      done.resolve(builder.finish());
    }
    if (this.#inFlight < this.#size) this.#news.notify();
  }

  async #track(job: Job, row: number, call: () => unknown): Promise<void> {
    this.#inFlight++;
    try {
      let value: unknown;
      try {
        value = await call();
      } catch (thrown) {
        throw job.args.failure(thrown, row);
      }
      this.#inFlight--;
      this.#settle(job, row, value);
      this.#fill();
    } catch (error) {
      this.#controller.abort(error);
    }
  }

  #settle({ args, builder, early }: Job, row: number, value: unknown): void {
    if (row !== builder.length) return void early.set(row, value);
    args.append(builder, value, row);
    for (row++; early.has(row); row++) {
      args.append(builder, early.get(row), row);
      early.delete(row);
    }
  }
}
