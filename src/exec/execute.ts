import { sliceBatch } from "../columns/mod.ts";
import { isPoolThread } from "../host/mod.ts";
import { optimize } from "../optimizer/mod.ts";
import { explainPlan, type Plan } from "../plan/mod.ts";
import { childController, runCleanups, WeftError } from "../support/mod.ts";
import { locateUdf, type UdfRef } from "../udf/mod.ts";
import type { Batches, RunContext } from "./context.ts";
import { FragmentRunner } from "./fragment_runner.ts";
import { buildJoinTable, type JoinTable, unmatchedRows } from "./join_table.ts";
import { SharedMemory } from "./memory/shared_memory.ts";
import { explainPhysical } from "./planning/explain.ts";
import { lower } from "./planning/lowering.ts";
import type { JoinBuild, Physical, Pipeline } from "./planning/physical.ts";
import { callsOfFragment } from "./planning/step_calls.ts";
import { sortBatches } from "./sorting.ts";
import { scanTasks, streamTasks } from "./tasks.ts";
import { Scheduler } from "./threads/scheduler.ts";

/** How a query runs. */
export interface ExecutionSettings {
  readonly threads: number;
  readonly batchSize: number;
  warn(message: string): void;
  /** Turned off by tests, to check the optimizer against the plain plan. */
  readonly optimizes: boolean;
  /** Turned on by tests, to run small tables on the workers. */
  readonly forceWorkers: boolean;
}

/** One running query, as a node of it sees it. */
interface Query extends RunContext, ExecutionSettings {
  readonly shared: SharedMemory;
  readonly joinTables: Map<JoinBuild, JoinTable>;
}

/** Plans that are running. A table in memory is released once no plan refers to it. */
const running = new Set<{ plan: Plan }>();

/** Runs a plan. Nothing starts before the first batch is asked for, and all stops when the stream ends. */
export async function* execute(
  plan: Plan,
  settings: ExecutionSettings,
  signal?: AbortSignal,
): Batches {
  if (isPoolThread()) {
    throw new WeftError(
      "udf",
      "A query cannot start on one of Weft's worker threads. Keep queries out of a function with `module`, " +
        "and out of the top level of that module.",
    );
  }
  signal?.throwIfAborted();
  const physical = lower(settings.optimizes ? optimize(plan) : plan);
  const controller = childController(signal);
  const shared = new SharedMemory();
  const root = { plan };
  running.add(root);
  try {
    yield* run(physical, {
      ...settings,
      signal: controller.signal,
      shared,
      joinTables: new Map(),
      query: { threads: settings.threads },
    });
  } catch (error) {
    signal?.throwIfAborted();
    throw error;
  } finally {
    controller.abort();
    shared.release();
    running.delete(root);
  }
}

/** The optimized plan, or with `all` also the plan as written and the loops that run it. */
export function explain(plan: Plan, all: boolean): string {
  const optimized = optimize(plan);
  if (!all) return explainPlan(optimized);
  return [
    ["Plan as written", explainPlan(plan)],
    ["Optimized plan", explainPlan(optimized)],
    ["Pipelines", explainPhysical(lower(optimized)).join("\n")],
  ].map(([title, text]) => `== ${title} ==\n${text}`).join("\n\n");
}

async function* run(node: Physical, query: Query): Batches {
  switch (node.kind) {
    case "pipeline":
      return yield* runPipeline(node, query);
    case "sort":
      return yield* sortBatches(node, run(node.input, { ...query, rowsWanted: undefined }), query);
    case "limit":
      return yield* limitBatches(node, query);
    case "concat":
      for (const input of node.inputs) yield* run(input, query);
      return;
    case "unmatched":
      return yield* unmatchedRows(node, query.joinTables.get(node.build)!, query.batchSize);
  }
}

async function* limitBatches(
  { input, offset, count }: Physical & { kind: "limit" },
  query: Query,
): Batches {
  let [toSkip, toGive] = [offset, count ?? Infinity];
  if (toGive === 0) return;
  const rowsWanted = count === null && !query.rowsWanted
    ? undefined
    : () => toSkip + Math.min(toGive, query.rowsWanted?.() ?? Infinity);
  for await (const batch of run(input, { ...query, rowsWanted })) {
    const start = Math.min(toSkip, batch.length);
    const end = Math.min(batch.length, start + toGive);
    toSkip -= start;
    toGive -= end - start;
    if (end > start) yield sliceBatch(batch, start, end);
    if (toGive === 0) return;
  }
}

async function* runPipeline(pipeline: Pipeline, outer: Query): Batches {
  const { fragment, input } = pipeline;
  const controller = childController(outer.signal);
  const query = {
    ...outer,
    signal: controller.signal,
    rowsWanted: fragment.grouping ? undefined : outer.rowsWanted,
  };
  const { batchSize, signal, warn, rowsWanted, forceWorkers } = query;
  const mayStopEarly = rowsWanted !== undefined;
  const context = { batchSize, signal, warn, rowsWanted, query: query.query };
  const runner = new FragmentRunner(fragment, context);
  const cleanups: (() => unknown)[] = [() => runner.close()];
  try {
    const calls = callsOfFragment(fragment);
    const caps = calls.map(({ traits }) => traits.maxThreads ?? Infinity);
    const threads = Math.min(query.threads, ...caps);
    for (const { fn } of calls) if (fn.source === "udf") await locateUdf(fn as UdfRef);
    const tables = await buildTables(pipeline, query);
    await runner.open(tables);
    const tasks = input
      ? streamTasks(run(input, query))
      : scanTasks(fragment.scan!.source, fragment.scan!.request, context);

    // Workers run ahead, which must not cause calls for rows that a limit then throws away.
    const wouldWaste = mayStopEarly && (input !== null || calls.some(({ traits }) => !traits.pure));
    const onlyHandsOn = !fragment.grouping && fragment.steps.every((step) =>
      step.kind === "loop" && step.steps.length === 0
    ) &&
      (input !== null || fragment.scan!.source.format === "memory");
    if (threads === 1 || pipeline.pinned || wouldWaste || onlyHandsOn) {
      yield* runner.run(tasks.items);
    } else {
      const open = { kind: "open", fragment, tables, batchSize } as const;
      const scheduler = new Scheduler(
        runner,
        tasks,
        { threads, mayStopEarly, forceWorkers, open },
        context,
      );
      cleanups.push(() => scheduler.close());
      yield* scheduler.output();
      if (runner.aggregation) {
        for (const partial of await scheduler.partials()) runner.aggregation.merge(partial);
      }
    }
    if (runner.aggregation) yield* runner.aggregation.results(context);
  } catch (error) {
    controller.abort();
    // The first failure is the one to report.
    await runCleanups(cleanups).catch(() => {});
    throw error;
  } finally {
    controller.abort();
    await runCleanups(cleanups);
  }
}

/** The tables that the pipeline's own steps probe, each at its place among the builds. */
async function buildTables(
  { fragment, builds }: Pipeline,
  query: Query,
): Promise<(JoinTable | null)[]> {
  const tables = builds.map((): JoinTable | null => null);
  for (const step of fragment.steps) {
    if (step.kind !== "probe") continue;
    const build = builds[step.table];
    const table = await buildJoinTable(
      build,
      run(build.input, { ...query, rowsWanted: undefined }),
      query.shared,
    );
    query.joinTables.set(build, tables[step.table] = table);
  }
  return tables;
}
