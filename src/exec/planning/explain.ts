import { type Computation, type Loop, loopSource, Operations } from "../../compile/mod.ts";
import { describeExpr, type Expr } from "../../expr/mod.ts";
import { displayName } from "../../types/mod.ts";
import type { Physical, Pipeline, Scan, Step } from "./physical.ts";
import { aggregatesOf, armsOf } from "./step_calls.ts";

/** The pipelines in the order they run, each with its steps and their generated loops. */
export function explainPhysical(node: Physical): string[] {
  switch (node.kind) {
    case "pipeline":
      return explainPipeline(node);
    case "concat":
      return node.inputs.flatMap((
        input,
        i,
      ) => [`Part ${i + 1}`, ...indent(explainPhysical(input))]);
    case "shared":
    case "leftovers":
      return [describeNode(node)];
    default:
      return [...explainPhysical(node.input), describeNode(node)];
  }
}

/** One line that says what a node on the calling thread does. */
export function describeNode(node: Exclude<Physical, Pipeline>): string {
  switch (node.kind) {
    case "sort":
      return node.limit === null ? "Sort" : `Sort, keeping ${node.limit}`;
    case "window":
      return `Window ${list(node.calls.map(({ call }) => call))}`;
    case "limit":
      return `Limit ${node.count ?? "none"}, skipping ${node.offset}`;
    case "rowIndex":
      return node.seed === null ? "Number rows" : "Draw numbers";
    case "rebatch":
      return `Batches of ${node.rows}`;
    case "concat":
      return "Concat";
    case "shared":
      return `Scan shared ${node.source.label}`;
    case "leftovers":
      return `Held rows that found ${node.build.leftovers!.areMatched ? "a" : "no"} partner`;
  }
}

export function describeScan({ source }: Scan): string {
  return `Scan ${source.format} ${source.label}`;
}

export function describeGrouping(loop: Loop): string {
  const keys = loop.keyUse!.keys;
  const aggregate = `Aggregate ${list(aggregatesOf(loop)) || "nothing"}`;
  return [
    ...describeFused(loop),
    aggregate + (keys.length > 0 ? ` by ${list(keys)}` : ""),
  ].join(
    "; ",
  );
}

/** One line that says what a step does, or null if it only picks columns. */
export function describeStep(step: Step): string | null {
  switch (step.kind) {
    case "compute":
      return describeFused(step).join("; ") || null;
    case "probe": {
      const verb = step.gives === "candidates" ? "Keep candidates for a later join" : "Join";
      return [
        ...describeFused(step.loop),
        `${verb} on ${list(step.loop.keyUse!.keys) || "nothing"}`,
      ].join("; ");
    }
    case "constant":
      return `Repeat ${describeExpr(step.literal)}`;
    case "call":
      return `Call ${describeExpr(step.call)}`;
    case "generate":
      return `Generate ${list(step.calls.map(({ call }) => call))}`;
    case "explode":
      return `Explode ${step.lists.map(({ list }) => displayName(list)).join(", ")}`;
    case "branch":
      return `Branch on ${displayName(step.condition)}`;
    case "encode":
      return `Encode ${step.sink.format}`;
    case "top":
      return `Keep candidates for the top ${step.limit}`;
    case "leaders":
      return `Keep candidates for each partition's top ${step.limit}`;
    case "scatter":
      return "Partition for a join";
    case "sort":
    case "window":
    case "mergeGroups":
      return null;
  }
}

function describeFused({ steps }: Computation): string[] {
  return steps.map(({ kind, expr }) =>
    `${kind === "filter" ? "Filter" : "Compute"} ${describeExpr(expr)}`
  );
}

function explainPipeline(
  { input, fragment, builds, pinned }: Pipeline,
): string[] {
  const { scan, steps, grouping } = fragment;
  const held = steps.flatMap((step) =>
    step.kind === "probe" && step.gives !== "candidates" ? [builds[step.table]] : []
  );
  return [
    ...held.flatMap((
      build,
    ) => ["Hold for a join", ...indent(explainPhysical(build.input))]),
    ...input ? explainPhysical(input) : [],
    `Pipeline, on ${pinned ? "the calling thread" : "any thread"}`,
    ...indent([
      ...scan ? [describeScan(scan)] : [],
      ...steps.flatMap(explainStep),
      ...grouping ? [describeGrouping(grouping), ...explainLoop(grouping)] : [],
    ]),
  ];
}

function explainStep(step: Step): string[] {
  const title = describeStep(step);
  if (title === null) return [];
  return [
    title,
    ...step.kind === "compute"
      ? explainComputation(step)
      : "loop" in step
      ? explainLoop(step.loop)
      : [],
    ...armsOf(step).flatMap((arm, i) =>
      indent([
        i === 0 ? "When" : "Otherwise",
        ...indent(arm.steps.flatMap(explainStep)),
      ])
    ),
  ];
}

function explainComputation({ steps }: Computation): string[] {
  const { kernels, sources } = new Operations(steps.map(({ expr }) => expr))
    .describe();
  const selecting = steps.some(({ kind }) => kind === "filter") ? ["selectBits"] : [];
  const names = [...new Set([...kernels, ...selecting])].join(", ");
  return indent([
    ...names ? [`kernels: ${names}`] : [],
    ...sources.flatMap((one) => one.split("\n")),
  ]);
}

function explainLoop(loop: Loop): string[] {
  const inputs = loop.inputs.map(({ name }) => displayName(name)).join(", ");
  return indent([
    `columns: ${inputs || "none"}`,
    ...loopSource(loop).split("\n"),
  ]);
}

function list(exprs: readonly Expr[]): string {
  return exprs.map((expr) => describeExpr(expr)).join(", ");
}

function indent(lines: string[]): string[] {
  return lines.map((line) => `  ${line}`);
}
