import {
  type Allocator,
  Arena,
  type Batch,
  type Column,
  concatColumns,
  getBit,
  isValid,
  sliceColumn,
  takeBatch,
  takeColumn,
} from "../../columns/mod.ts";
import { runCleanups } from "../../support/mod.ts";
import type { Batches } from "../context.ts";
import type { BranchStep } from "../planning/physical.ts";
import { assembler, columnPicker, type Operator } from "./operator.ts";

/** Splits each batch by a condition, runs an arm on each part, and puts the results back in order. */
export function branchOperator(step: BranchStep, arms: readonly Operator[]): Operator {
  const assemble = assembler(step.inputs, [step.name], step.outputs);
  const pickCondition = columnPicker(step.inputs, step.condition);
  const pickers = step.arms.map((arm) =>
    arm.inputs.map(({ name }) => columnPicker(step.inputs, name))
  );
  const [batchMemory, pieceMemory] = [new Arena(), new Arena()];

  return async function* (input) {
    for await (const batch of input) {
      batchMemory.reset();
      const runs = splitRows(pickCondition(batch), batchMemory).map((rows, arm) => {
        const all = { length: batch.length, columns: pickers[arm].map((pick) => pick(batch)) };
        const part = rows.length === all.length ? all : takeBatch(all, rows, batchMemory);
        return new ArmRun(rows, arms[arm](only(part)));
      });
      try {
        // An arm may give its results in pieces. Rows go on as soon as both arms are past them.
        for (let start = 0, end; start < batch.length; start = end) {
          for (const run of runs) if (run.isDry) await run.fetch();
          end = Math.min(batch.length, ...runs.map((run) => run.firstMissingRow));
          pieceMemory.reset();
          const chosen = merge(runs.flatMap((run) => run.takeBefore(end)), start, end, pieceMemory);
          yield assemble(
            end - start,
            batch.columns,
            [chosen],
            (all) => sliceColumn(all, start, end),
          );
        }
      } finally {
        await runCleanups(runs.map((run) => () => run.close()));
      }
    }
  };
}

/** Some of an arm's results, and the rows of the batch that they belong to. */
interface Share {
  readonly rows: Int32Array;
  readonly values: Column;
}

/** One arm at work on one batch. */
class ArmRun {
  readonly #rows: Int32Array;
  readonly #pieces: AsyncIterator<Batch>;
  #piece: Column | undefined;
  #takenCount = 0;
  #fetchedCount = 0;

  constructor(rows: Int32Array, pieces: Batches) {
    this.#rows = rows;
    this.#pieces = pieces[Symbol.asyncIterator]();
  }

  /** The first row of the batch that is this arm's and has no result yet. */
  get firstMissingRow(): number {
    return this.#fetchedCount < this.#rows.length ? this.#rows[this.#fetchedCount] : Infinity;
  }

  /** Whether it has rows left, and no results in hand. */
  get isDry(): boolean {
    return this.#takenCount === this.#fetchedCount && this.#fetchedCount < this.#rows.length;
  }

  async fetch(): Promise<void> {
    this.#piece = ((await this.#pieces.next()).value as Batch).columns[0];
    this.#fetchedCount += this.#piece.length;
  }

  /** The results for the rows before `end` that have not been taken, if there are any. */
  takeBefore(end: number): Share[] {
    const from = this.#takenCount;
    let to = this.#fetchedCount;
    if (to > from && this.#rows[to - 1] >= end) { for (to = from; this.#rows[to] < end;) to++; }
    if (to === from) return [];
    this.#takenCount = to;
    const skipped = this.#fetchedCount - this.#piece!.length;
    const values = sliceColumn(this.#piece!, from - skipped, to - skipped);
    return [{ rows: this.#rows.subarray(from, to), values }];
  }

  async close(): Promise<void> {
    await this.#pieces.return?.();
  }
}

/** The rows where the condition is true, and all others. */
function splitRows(condition: Column, memory: Allocator): Int32Array[] {
  const { length } = condition;
  const rows = [memory.array(Int32Array, length), memory.array(Int32Array, length)];
  const counts = [0, 0];
  for (let row = 0; row < length; row++) {
    const arm = isValid(condition, row) && getBit(condition.values, row) ? 0 : 1;
    rows[arm][counts[arm]++] = row;
  }
  return rows.map((all, arm) => all.subarray(0, counts[arm]));
}

function merge(shares: readonly Share[], start: number, end: number, memory: Allocator): Column {
  if (shares.length === 1) return shares[0].values;
  const places = memory.array(Int32Array, end - start);
  let place = 0;
  for (const { rows } of shares) {
    for (let i = 0; i < rows.length; i++) places[rows[i] - start] = place++;
  }
  const parts = shares.map(({ values }) => values);
  return takeColumn(concatColumns(parts[0].type, parts, memory), places, memory);
}

async function* only(batch: Batch): Batches {
  yield batch;
}
