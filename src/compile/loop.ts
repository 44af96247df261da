import {
  type Allocator,
  type Batch,
  type Column,
  PREFETCH_ROWS,
  takeColumn,
  touchCells,
} from "../columns/mod.ts";
import {
  addGuarded,
  allValid,
  type CallExpr,
  columnExpr,
  type Expr,
  type InlineValue,
} from "../expr/mod.ts";
import type { Field } from "../types/mod.ts";
import {
  accumulatorOf,
  cellsPerGroup,
  type GroupStates,
  stateCodes,
  statesInVariables,
} from "./accumulators.ts";
import { CodeWriter, type Compiled } from "./code_writer.ts";
import { allocateOutput, finishOutput, type OutputBuffers, storeValue } from "./column_access.ts";
import { type DenseIndex, writeDenseLookup } from "./dense_index.ts";
import { isOneInteger, keyLayout } from "./key_layout.ts";
import { writeDirectLookup, writeKeyAppend, writeKeyHash, writeKeyLookup } from "./key_lookup.ts";
import type { KeyTableData } from "./key_table.ts";
import { RowScope } from "./row_scope.ts";

/** One thing that a loop does for each row. Every expression in it can be inlined. */
export type LoopStep =
  | { readonly kind: "define"; readonly name: string; readonly expr: Expr }
  | { readonly kind: "filter"; readonly expr: Expr };

/**
 * What a loop does with keys, after its steps.
 *
 * `group` finds each row's group and updates its states. It can also be done in parts: `number` finds
 * the groups, `append` only lists the keys, and `update` is told the groups. `hash` gives hashes in
 * place of keys' numbers. For `build` and `probe`, a row with a null has no key.
 */
export type KeyUse =
  | {
    readonly kind: "group" | "update";
    readonly keys: readonly Expr[];
    readonly aggregates: readonly CallExpr[];
  }
  | {
    readonly kind: "hash" | "append" | "number";
    readonly keys: readonly Expr[];
  }
  | { readonly kind: "build"; readonly keys: readonly Expr[] }
  | {
    readonly kind: "probe";
    readonly keys: readonly Expr[];
    readonly keeps: "all" | "hits" | "misses";
  };

export type GroupUse = KeyUse & { kind: "group" | "update" };

/** A fused loop as plain data. Each output is an input or is defined by a step. */
export interface Loop {
  readonly inputs: readonly Field[];
  readonly steps: readonly LoopStep[];
  readonly keyUse?: KeyUse;
  readonly outputs: readonly Field[];
}

/** The hash table and the group states that a loop works on. */
export interface LoopTarget {
  readonly table?: KeyTableData | DenseIndex;
  readonly states?: GroupStates;
  readonly ids?: Int32Array;
}

/** The rows that a loop kept, and if it has keys, each row's key number or -1. */
export interface LoopResult extends Batch {
  readonly ids: Int32Array;
}

export type LoopRunner = (
  batch: Batch,
  memory: Allocator,
  target?: LoopTarget,
) => LoopResult;

type Run = (
  columns: readonly Column[],
  length: number,
  outputs: OutputBuffers[],
  selected: Int32Array,
  ids: Int32Array,
  table: LoopTarget["table"],
  states: GroupStates | undefined,
) => number;

const HEAD = "loop(columns, length, outputs, selected, ids, table, states)";

type IndexKind = "hashed" | "dense" | "ranked";

interface Variant extends Compiled<Run> {
  readonly computed: readonly InlineValue[];
}

/** Runs a loop over batches. It is compiled once for each pattern of columns with and without nulls. */
export function loopRunner(loop: Loop): LoopRunner {
  const variants = new Map<string, Variant>();
  const { sources, selects, numbers } = shapeOf(loop);
  const isIdle = loop.steps.length === 0 && !loop.keyUse;
  return ({ columns, length }, memory, target = {}) => {
    const ids = target.ids ?? memory.array(Int32Array, numbers ? length : 0);
    if (isIdle) {
      return {
        length,
        ids,
        columns: sources.map((source) => columns[source]),
      };
    }
    const nullable = columns.map(({ validity }) => validity !== null);
    const index = indexOf(target.table);
    const pattern = `${nullable} ${index}`;
    if (!variants.has(pattern)) {
      variants.set(pattern, compileLoop(loop, nullable, index));
    }
    const { run, computed } = variants.get(pattern)!;

    const outputs = computed.map((value) => allocateOutput(value, length, memory));
    const selected = memory.array(Int32Array, selects ? length : 0);
    const kept = run(
      columns,
      length,
      outputs,
      selected,
      ids,
      target.table,
      target.states,
    );
    let next = 0;
    return {
      length: kept,
      ids: ids.subarray(0, kept),
      columns: sources.map((source, i) => {
        if (source < 0) {
          return finishOutput(
            loop.outputs[i].type,
            outputs[next++],
            length,
            kept,
          );
        }
        return kept === length
          ? columns[source]
          : takeColumn(columns[source], selected.subarray(0, kept), memory);
      }),
    };
  };
}

/**
 * Runs a grouping loop that has no outputs, for only the rows whose group it finds at the first try.
 * It gives the others. With no loop and no call inside, a JIT checks each array once, not once a row.
 */
export function firstTryRunner(
  loop: Loop,
): (batch: Batch, memory: Allocator, target: LoopTarget) => Int32Array {
  const variants = new Map<string, Run>();
  return ({ columns, length }, memory, { table, states }) => {
    const nullable = columns.map(({ validity }) => validity !== null);
    const pattern = String(nullable);
    if (!variants.has(pattern)) {
      variants.set(pattern, compileFirstTry(loop, nullable));
    }
    const rest = memory.array(Int32Array, length, "any");
    return rest.subarray(
      0,
      variants.get(pattern)!(columns, length, [], rest, rest, table, states),
    );
  };
}

/** The loop's source for input without nulls. */
export function loopSource(loop: Loop): string {
  return compileLoop(loop, loop.inputs.map(() => false), "hashed").source;
}

function indexOf(table: LoopTarget["table"]): IndexKind {
  return !table || !("numbers" in table) ? "hashed" : table.ranks ? "ranked" : "dense";
}

/** For each output its place among the inputs, or -1; and which lists of rows the loop must keep. */
function shapeOf(
  { inputs, steps, keyUse, outputs }: Loop,
): { sources: number[]; selects: boolean; numbers: boolean } {
  const places = new Map(inputs.map(({ name }, i) => [name, i]));
  const sources = outputs.map(({ name }) => places.get(name) ?? -1);
  const drops = steps.some(({ kind }) => kind === "filter") ||
    (keyUse?.kind === "probe" && keyUse.keeps !== "all");
  const numbers = keyUse?.kind === "group"
    ? keyUse.aggregates.some((call) => !accumulatorOf(call))
    : keyUse !== undefined && keyUse.kind !== "update";
  return {
    sources,
    selects: drops && sources.some((source) => source >= 0),
    numbers,
  };
}

function compileFirstTry(loop: Loop, nullable: readonly boolean[]): Run {
  const code = new CodeWriter();
  code.putOff = "selected[kept++] = row; continue;";
  writeRowStart(code, loop, nullable, "hashed");
  code.add("}", "return kept;");
  return code.finish<Run>(HEAD).run;
}

/** Opens the loop, and writes its steps and what it does with its keys. */
function writeRowStart(
  code: CodeWriter,
  loop: Loop,
  nullable: readonly boolean[],
  index: IndexKind,
): RowScope {
  const slots = loop.inputs.map(({ name, type }, i) =>
    [name, { source: `columns[${i}]`, type, nullable: nullable[i] }] as const
  );
  const scope = new RowScope(code, new Map(slots));
  code.add("let kept = 0;", "for (let row = 0; row < length; row++) {");
  if (loop.keyUse) writeKeyUse(code, scope, loop.keyUse, index);
  return scope;
}

function compileLoop(
  loop: Loop,
  nullable: readonly boolean[],
  index: IndexKind,
): Variant {
  const code = new CodeWriter();
  const scope = writeRowStart(code, loop, nullable, index);
  const { sources, selects, numbers } = shapeOf(loop);
  const computed = loop.outputs.filter((_, i) => sources[i] < 0).map((field) =>
    scope.evaluate(columnExpr(field))
  );
  computed.forEach((value, i) => storeValue(code, `outputs[${i}]`, value, "kept"));
  if (selects) code.add("selected[kept] = row;");
  if (numbers) code.add("ids[kept] = id;");
  code.add("kept++;", "}", ...code.writeBacks, "return kept;");
  return { ...code.finish<Run>(HEAD), computed };
}

function writeKeyUse(
  code: CodeWriter,
  scope: RowScope,
  use: KeyUse,
  index: IndexKind,
): void {
  const keys = use.keys.map((key) => scope.evaluate(key));
  const withNulls = ["group", "append", "number"].includes(use.kind);
  const layout = keyLayout(keys.map(({ type }) => type), { withNulls });
  const lookUp = (): void =>
    writeKeyLookup(code, keys, {
      layout,
      id: "id",
      inserts: use.kind !== "probe",
    });
  switch (use.kind) {
    case "hash":
      return code.add(`const id = ${writeKeyHash(code, keys)};`);
    case "append":
      return writeKeyAppend(code, keys, layout);
    case "build":
    case "probe":
      code.add("let id = -1;");
      addGuarded(
        code,
        allValid(code, keys),
        index === "hashed" ? lookUp : () =>
          writeDenseLookup(code, keys[0], {
            id: "id",
            isRanked: index === "ranked",
          }),
      );
      if (use.kind === "build" || use.keeps === "all") return;
      return code.add(
        `if (id ${use.keeps === "hits" ? "<" : ">="} 0) continue;`,
      );
    case "group":
    case "number":
      code.add("let id = 0;");
      if (isOneInteger(layout)) writeDirectLookup(code, keys[0], "id");
      if (keys.length > 0) {
        addGuarded(code, isOneInteger(layout) ? "id < 0" : "true", lookUp);
      }
      return use.kind === "group" ? writeUpdates(code, scope, use) : undefined;
    case "update":
      code.add("const id = ids[row];");
      return writeUpdates(code, scope, use);
  }
}

function writeUpdates(code: CodeWriter, scope: RowScope, use: GroupUse): void {
  const calls = use.aggregates.filter(accumulatorOf);
  const accumulators = calls.map((call) => accumulatorOf(call)!);
  if (use.kind === "update" && calls.length > 0) {
    const touch = `${code.bind("touchCells", touchCells)}(states.cells, ${
      cellsPerGroup(accumulators)
    }, ids, row);`;
    code.add(`if ((row & ${PREFETCH_ROWS - 1}) === 0) ${touch}`);
  }
  const states = use.kind === "group" && use.keys.length === 0
    ? statesInVariables(code, accumulators)
    : stateCodes(code, accumulators, "states", "id");
  calls.forEach((call, i) =>
    accumulators[i].update(
      code,
      states[i],
      call.args.map((arg) => scope.evaluate(arg)),
    )
  );
}
