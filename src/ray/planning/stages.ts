// What a plan is cut into. A stage's tasks run side by side, and give pieces to later stages.

import { isPure } from "../../expr/mod.ts";
import {
  type AggregatePlan,
  exprsOf,
  inputsOf,
  type Plan,
  scanNode,
  type ScanPlan,
  type SourceRef,
} from "../../plan/mod.ts";
import { postOrder } from "../../support/mod.ts";
import type { Field } from "../../types/mod.ts";
import type { TaskOutput } from "../task.ts";

/** A plan that some tasks each run on their share of its scans. */
export interface Branch {
  readonly plan: Plan;
  /** About how many tasks there are. If 1, there is exactly one, and it sees every row. */
  readonly tasks: number;
  /** Whether `tasks` may be raised: the plan works row by row, on rows that can be cut anywhere. */
  readonly isDivisible: boolean;
}

/** A stage that is still open. Its rows are those of one task after another, branch by branch. */
export type Flow = readonly Branch[];

export interface Stage {
  readonly number: number;
  readonly flow: Flow;
  readonly output: TaskOutput;
  /** No task is needed once those before it have given this many rows. */
  readonly enoughRows?: number;
  /** For ranges: the stage whose samples give the bounds. */
  readonly sampled?: StageResult;
}

/** Names an object in Ray's store: the request that made it, and its place among that one's. */
export type ObjectKey = readonly [request: number, index: number];

export interface Piece {
  readonly key: ObjectKey;
  readonly attempt?: number;
  readonly rows: number;
  readonly sizeBytes: number;
}

export interface StageResult {
  readonly stage: Stage;
  readonly rows: number;
  readonly sizeBytes: number;
  readonly isVolatile: boolean;
  /** By task, then by part. */
  readonly pieces: readonly (readonly Piece[])[];
  /** By task, if the stage's output is sampled. */
  readonly samples: readonly Piece[];
}

/** Stands in a later stage's plan for an earlier one's result. */
export interface ExchangeRef extends SourceRef {
  readonly format: "exchange";
  readonly result: StageResult;
  /** What each task gets: everything, a stretch of the rows, or some parts of every task's. */
  readonly reads: "all" | "rows" | "parts";
  /** Only the rows from the first place up to the second count. */
  readonly range?: readonly [number, number];
  readonly merges?: AggregatePlan;
  /** More than one stage may read it. */
  readonly isShared?: boolean;
}

/** Asks for stages to be run, hears what they gave, and plans on from there. */
export type Planning<Result> = Generator<Stage, Result, StageResult>;

export function exchangeScan(
  result: StageResult,
  fields: readonly Field[],
  how: Pick<ExchangeRef, "reads" | "range" | "merges" | "isShared">,
): Plan {
  const extent = { all: " (all of it)", rows: "", parts: " (by part)" }[how.reads];
  const ref: ExchangeRef = {
    format: "exchange",
    label: `from stage ${result.stage.number}${how.merges ? " (merging its groups)" : extent}`,
    fields,
    estimatedRows: how.range ? how.range[1] - how.range[0] : result.rows,
    result,
    ...how,
  };
  return scanNode(ref);
}

export function isExchange(ref: SourceRef): ref is ExchangeRef {
  return ref.format === "exchange";
}

export function scansOf(plan: Plan): ScanPlan[] {
  return [...postOrder([plan], inputsOf)].filter((node) => node.kind === "scan");
}

/** Whether running the stage again may give other values, as `random()` or a user's function can. */
export function isVolatile({ flow }: Stage): boolean {
  return [...postOrder(flow.map(({ plan }) => plan), inputsOf)].some((node) =>
    node.kind === "scan"
      ? isExchange(node.source) && node.source.result.isVolatile
      : !exprsOf(node).every(isPure)
  );
}

export function isSingle(flow: Flow): boolean {
  return taskCount(flow) === 1;
}

export function taskCount(flow: Flow): number {
  return flow.reduce((total, { tasks }) => total + tasks, 0);
}

export function fieldsOf(flow: Flow): readonly Field[] {
  return flow[0].plan.fields;
}

/** Adds steps that work row by row. */
export function mapFlow(flow: Flow, extend: (plan: Plan) => Plan): Flow {
  return flow.map((branch) => ({ ...branch, plan: extend(branch.plan) }));
}

/** Adds steps whose rows depend on how the input is shared among tasks. */
export function fixFlow(flow: Flow, extend: (plan: Plan) => Plan): Flow {
  return flow.map(({ plan, tasks }) => ({ plan: extend(plan), tasks, isDivisible: false }));
}
