import { Arena, type Builder, createBuilder, takeColumn } from "../../columns/mod.ts";
import type { ColumnExpr, RowGenerator, RowValues } from "../../expr/mod.ts";
import { namesOf } from "../../plan/mod.ts";
import { untilAborted, WeftError } from "../../support/mod.ts";
import { pause } from "../context.ts";
import { definitionOf } from "../definitions.ts";
import type { GenerateStep } from "../planning/physical.ts";
import { assembler, columnPicker, type Operator, type StepContext } from "./operator.ts";

/** An async generator's values are handed on after this long, even if the batch is not full. */
const MAX_ASYNC_WAIT_MS = 50;

/** Gives a row for each value of a row's generators, pulling only a batch ahead. */
export async function generateOperator(
  step: GenerateStep,
  context: StepContext,
): Promise<Operator> {
  const generators: RowGenerator[] = [];
  for (const { call } of step.calls) {
    generators.push(await (await definitionOf(call.fn)).openGenerator!(call, context));
  }
  const assemble = assembler(step.inputs, namesOf(step.calls), step.outputs);
  const pickers = step.calls.map(({ call }) =>
    call.args.map((arg) => columnPicker(step.inputs, (arg as ColumnExpr).name))
  );
  const isSimple = generators.length === 1 && !generators[0].isAsync;
  const memory = new Arena();
  // Batches start small and double, so that a limit soon stops a costly generator.
  let capacity = 1;

  return async function* (input) {
    for await (const batch of input) {
      const sources = generators.map((generator, k) =>
        generator.over(pickers[k].map((pick) => pick(batch)))
      );
      const cursor = new Cursor(step, generators, sources, batch.length);
      try {
        while (!cursor.isDone) {
          memory.reset();
          const rows = memory.array(Int32Array, capacity);
          const builders = step.calls.map(({ call }) => createBuilder(call.type, capacity, memory));
          capacity = Math.min(capacity * 2, context.batchSize);
          if (isSimple) generators[0].within(() => cursor.fill(rows, builders[0]));
          else await cursor.fillZipped(rows, builders, context.signal);
          const kept = rows.subarray(0, builders[0].length);
          const made = builders.map((builder) => builder.finish());
          if (kept.length > 0) {
            yield assemble(
              kept.length,
              batch.columns,
              made,
              (column) => takeColumn(column, kept, memory),
            );
          }
          await pause(context);
        }
      } finally {
        await cursor.close();
      }
    }
  };
}

type AnyIterator = Iterator<unknown> | AsyncIterator<unknown>;

/** A place in one batch's generated values. */
class Cursor {
  readonly #step: GenerateStep;
  readonly #generators: readonly RowGenerator[];
  readonly #sources: readonly RowValues[];
  readonly #length: number;
  readonly #keepsEmptyRows: boolean;
  /** The current row's iterators; empty between rows. */
  #iterators: (AnyIterator | null)[] = [];
  #row = 0;
  #rowHasValues = false;
  /** An async iterator is still working on a value. */
  #isBusy = false;

  constructor(
    step: GenerateStep,
    generators: readonly RowGenerator[],
    sources: readonly RowValues[],
    length: number,
  ) {
    this.#step = step;
    this.#generators = generators;
    this.#sources = sources;
    this.#length = length;
    this.#keepsEmptyRows = generators.some((generator) => generator.keepsEmptyRows);
  }

  get isDone(): boolean {
    return this.#row === this.#length;
  }

  /** Appends values of one sync generator, and notes each one's row, until `rows` is full. */
  fill(rows: Int32Array, builder: Builder): void {
    const [source] = this.#sources;
    let iterator = (this.#iterators[0] ?? null) as Iterator<unknown> | null;
    let [row, hasValues] = [this.#row, this.#rowHasValues];
    try {
      while (row < this.#length && builder.length < rows.length) {
        iterator ??= source.start(row) as Iterator<unknown> | null;
        const next = iterator?.next();
        rows[builder.length] = row;
        if (next && !next.done) {
          builder.append(next.value);
          hasValues = true;
          continue;
        }
        if (!hasValues && this.#keepsEmptyRows) builder.appendNull();
        iterator = null;
        hasValues = false;
        row++;
      }
    } catch (thrown) {
      throw source.failure(thrown, row);
    } finally {
      [this.#iterators, this.#row, this.#rowHasValues] = [[iterator], row, hasValues];
    }
  }

  /** The same for any number of generators of either kind, side by side. */
  async fillZipped(
    rows: Int32Array,
    builders: readonly Builder[],
    signal: AbortSignal,
  ): Promise<void> {
    const deadline = performance.now() + MAX_ASYNC_WAIT_MS;
    do {
      rows[builders[0].length] = this.#row;
      const advanced: boolean[] = [];
      for (const [k, builder] of builders.entries()) {
        advanced.push(await this.#advance(k, builder, signal));
      }
      if (advanced.includes(!advanced[0])) throw this.#unequalLengths(advanced);
      if (!advanced[0]) {
        if (!this.#rowHasValues && this.#keepsEmptyRows) {
          builders.forEach((builder) => builder.appendNull());
        }
        this.#iterators = [];
        this.#row++;
      }
      this.#rowHasValues = advanced[0];
    } while (!this.isDone && builders[0].length < rows.length && performance.now() < deadline);
  }

  /** Ends the current row's generators, which runs their `finally` blocks. */
  async close(): Promise<void> {
    for (const [k, iterator] of this.#iterators.entries()) {
      const ending = (async () => await this.#generators[k].within(() => iterator?.return?.()))();
      // An iterator that is still working ends only when it is done, which a cancel cannot wait for.
      if (this.#isBusy) ending.catch(() => {});
      else {await ending.catch((thrown) =>
          Promise.reject(this.#sources[k].failure(thrown, this.#row))
        );}
    }
  }

  async #advance(k: number, builder: Builder, signal: AbortSignal): Promise<boolean> {
    const generator = this.#generators[k];
    try {
      const pending = generator.within(() =>
        (this.#iterators[k] ??= this.#sources[k].start(this.#row))?.next()
      );
      this.#isBusy = generator.isAsync;
      const next = pending instanceof Promise ? await untilAborted(pending, signal) : pending;
      this.#isBusy = false;
      if (!next || next.done) return false;
      builder.append(next.value);
      return true;
    } catch (thrown) {
      signal.throwIfAborted();
      this.#isBusy = false;
      throw this.#sources[k].failure(thrown, this.#row);
    }
  }

  #unequalLengths(advanced: boolean[]): WeftError {
    const [longer, shorter] = [true, false].map((flag) =>
      this.#step.calls[advanced.indexOf(flag)].call.fn.name
    );
    return new WeftError(
      "udf",
      `${longer} yields more values than ${shorter} for one row, so they cannot stand side by side. ` +
        "Give each its own withColumn() to get every pair.",
    );
  }
}
