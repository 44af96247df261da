import { Arena, type Batch, type Column, getBit, isValid, takeColumn } from "../../columns/mod.ts";
import { type LoopResult, loopRunner } from "../../compile/mod.ts";
import { namesOf } from "../../plan/mod.ts";
import { type Batches, pause } from "../context.ts";
import type { ProbeStep } from "../planning/physical.ts";
import { type Assemble, assembler, type Operator, type StepContext } from "../steps/operator.ts";
import type { JoinTable } from "./join_table.ts";
import { nearestFinder } from "./nearest.ts";
import { type Pairs, pairsOf } from "./pairs.ts";

/** Looks each row up in a join's table. `test` computes the step's condition, if it has one. */
export function probeOperator(
  step: ProbeStep,
  test: Operator | null,
  context: StepContext,
): Operator {
  const prober = new Prober(step, context);
  const join = prober.joiner(test);
  return async function* (input) {
    for await (const batch of input) {
      const found = prober.lookUp(batch);
      if (found.length > 0) yield* join(found);
    }
  };
}

class Prober {
  readonly #step: ProbeStep;
  readonly #context: StepContext;
  readonly #table: JoinTable;
  readonly #run: ReturnType<typeof loopRunner>;
  readonly #assemble: Assemble;
  /** For one batch of input, and for one batch of pairs. */
  readonly #inputMemory = new Arena();
  readonly #memory = new Arena();

  constructor(step: ProbeStep, context: StepContext) {
    this.#step = step;
    this.#context = context;
    this.#table = context.tables[step.table]!;
    this.#run = loopRunner(step.loop);
    this.#assemble = assembler(step.loop.outputs, namesOf(step.payload), step.outputs);
  }

  lookUp(batch: Batch): LoopResult {
    this.#inputMemory.reset();
    this.#memory.reset();
    return this.#run(batch, this.#inputMemory, { table: this.#table.keys });
  }

  /** What turns looked-up rows into the step's output. */
  joiner(test: Operator | null): (found: LoopResult) => Batches | Iterable<Batch> {
    const { match, gives, loop, payload } = this.#step;
    const { groups, payload: held } = this.#table;
    if (test) return (found) => this.#testPairs(found, test);
    if (match?.kind === "nearest") {
      const find = nearestFinder(match, held[namesOf(payload).indexOf(match.held)], groups);
      const probing = namesOf(loop.outputs).indexOf(match.probing.name);
      return (
        found,
      ) => [this.#pair(found, null, find(found.columns[probing], found.ids, this.#memory))];
    }
    if (gives === "hits" || gives === "misses" || gives === "candidates") {
      return (found) => [this.#assemble(found.length, found.columns, [])];
    }
    if (gives === "nothing") return ({ ids }) => (this.#markKeys(ids), []);
    return groups
      ? (found) => this.#allPairs(found)
      : (found) => [this.#pair(found, null, found.ids)];
  }

  async *#allPairs(found: LoopResult): Batches {
    for (const { rows, heldRows } of this.#pairsOf(found, this.#step.gives === "padded")) {
      yield this.#pair(found, rows, heldRows);
      await pause(this.#context);
    }
  }

  async *#testPairs(found: LoopResult, test: Operator): Batches {
    const { gives, match, loop, payload } = this.#step;
    const inputs = match?.kind === "condition" ? match.arm.inputs : [];
    const assemble = assembler(loop.outputs, namesOf(payload), inputs);
    const hasPartner = this.#inputMemory.array(Uint8Array, found.length);
    for (const pairs of this.#pairsOf(found, false)) {
      let count = 0;
      for await (const { columns } of test(only(this.#gather(assemble, inputs, found, pairs)))) {
        count = keepWhere(columns[0], pairs);
      }
      const [rows, heldRows] = [pairs.rows.subarray(0, count), pairs.heldRows.subarray(0, count)];
      for (let i = 0; i < count; i++) hasPartner[rows[i]] = 1;
      if (gives === "nothing") this.#mark(heldRows);
      else if (count > 0 && (gives === "pairs" || gives === "padded")) {
        yield this.#pair(found, rows, heldRows);
      }
      await pause(this.#context);
    }
    if (gives === "pairs" || gives === "nothing") return;
    const rest = rowsWhere(hasPartner, Number(gives === "hits"), this.#inputMemory);
    const none = this.#inputMemory.array(Int32Array, rest.length).fill(-1);
    if (rest.length > 0) yield this.#pair(found, rest, none);
  }

  *#pairsOf({ ids }: LoopResult, pads: boolean): Generator<Pairs> {
    const { batchSize } = this.#context;
    for (
      const pairs of pairsOf(ids, this.#table.groups, {
        pads,
        batchSize,
        memory: this.#inputMemory,
      })
    ) {
      this.#memory.reset();
      yield pairs;
    }
  }

  /** The step's output for some pairs. Null `rows` stands for all of them, in order. */
  #pair(found: Batch, rows: Int32Array | null, heldRows: Int32Array): Batch {
    this.#mark(heldRows);
    return this.#gather(this.#assemble, this.#step.outputs, found, { rows, heldRows });
  }

  #gather(
    assemble: Assemble,
    wanted: readonly { name: string }[],
    found: Batch,
    { rows, heldRows }: { rows: Int32Array | null; heldRows: Int32Array },
  ): Batch {
    const memory = this.#memory;
    const names = new Set(namesOf(wanted));
    const hasMisses = this.#step.gives === "padded" && heldRows.includes(-1);
    const held = this.#table.payload.map((column, i) =>
      names.has(this.#step.payload[i].name)
        ? takeColumn(column, heldRows, memory, hasMisses)
        : column
    );
    const carry = rows ? (column: Column) => takeColumn(column, rows, memory) : undefined;
    return assemble(heldRows.length, found.columns, held, carry);
  }

  /** Threads may race here, but all of them write the same value. */
  #mark(heldRows: Int32Array): void {
    const { matched } = this.#table;
    if (!matched) return;
    for (let i = 0; i < heldRows.length; i++) if (heldRows[i] >= 0) matched[heldRows[i]] = 1;
  }

  #markKeys(ids: Int32Array): void {
    const { matched, groups } = this.#table;
    if (!groups) return this.#mark(ids);
    const { starts, rows } = groups;
    for (let i = 0; i < ids.length; i++) {
      const start = starts[ids[i]], end = starts[ids[i] + 1];
      // Whoever has marked a key's last row has marked the others before.
      if (matched![rows[end - 1]] === 1) continue;
      for (let at = start; at < end; at++) matched![rows[at]] = 1;
    }
  }
}

/** Moves the pairs for which the condition is true to the front, and counts them. */
function keepWhere(condition: Column, { rows, heldRows }: Pairs): number {
  let count = 0;
  for (let i = 0; i < rows.length; i++) {
    if (!isValid(condition, i) || !getBit(condition.values, i)) continue;
    rows[count] = rows[i];
    heldRows[count++] = heldRows[i];
  }
  return count;
}

function rowsWhere(flags: Uint8Array, wanted: number, memory: Arena): Int32Array {
  const rows = memory.array(Int32Array, flags.length);
  let count = 0;
  for (let row = 0; row < flags.length; row++) if (flags[row] === wanted) rows[count++] = row;
  return rows.subarray(0, count);
}

async function* only(batch: Batch): Batches {
  yield batch;
}
