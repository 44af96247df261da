import { type Loop, loopSource } from "../../compile/mod.ts";
import { describeExpr } from "../../expr/mod.ts";
import { displayName } from "../../types/mod.ts";
import type { Physical, Pipeline, Step } from "./physical.ts";

/** The pipelines in the order they run, each with its steps and their generated loops. */
export function explainPhysical(node: Physical): string[] {
  switch (node.kind) {
    case "pipeline":
      return explainPipeline(node);
    case "sort":
      return [
        ...explainPhysical(node.input),
        node.limit === null ? "Sort" : `Sort, keeping ${node.limit}`,
      ];
    case "limit":
      return [
        ...explainPhysical(node.input),
        `Limit ${node.count ?? "none"}, skipping ${node.offset}`,
      ];
    case "concat":
      return node.inputs.flatMap((
        input,
        i,
      ) => [`Part ${i + 1}`, ...indent(explainPhysical(input))]);
    case "unmatched":
      return ["Held rows that found no partner"];
  }
}

function explainPipeline(
  { input, fragment: { scan, steps, grouping }, builds, pinned }: Pipeline,
): string[] {
  const held = steps.flatMap((step) => step.kind === "probe" ? [builds[step.table]] : []);
  return [
    ...held.flatMap((build) => ["Hold for a join", ...indent(explainPhysical(build.input))]),
    ...input ? explainPhysical(input) : [],
    `Pipeline, on ${pinned ? "the calling thread" : "any thread"}`,
    ...indent([
      ...scan ? [`Scan ${scan.source.format} ${scan.source.label}`] : [],
      ...steps.flatMap(explainStep),
      ...grouping ? explainLoop("Aggregate", grouping) : [],
    ]),
  ];
}

function explainStep(step: Step): string[] {
  switch (step.kind) {
    case "loop":
      return step.steps.length === 0 ? [] : explainLoop("Loop", step);
    case "probe":
      return explainLoop(`Probe, ${step.how}`, step.loop);
    case "constant":
      return [`Repeat ${describeExpr(step.literal)}`];
    case "call":
      return [`Call ${describeExpr(step.call)}`];
    case "generate":
      return [`Generate ${step.calls.map(({ call }) => describeExpr(call)).join(", ")}`];
    case "explode":
      return [`Explode ${step.lists.map(({ list }) => displayName(list)).join(", ")}`];
    case "encode":
      return [`Encode ${step.sink.format}`];
    case "branch":
      return step.arms.flatMap((arm, i) => [
        i === 0 ? `When ${displayName(step.condition)}` : "Otherwise",
        ...indent(arm.steps.flatMap(explainStep)),
      ]);
  }
}

function explainLoop(title: string, loop: Loop): string[] {
  const inputs = loop.inputs.map(({ name }) => displayName(name)).join(", ");
  return [`${title}; columns: ${inputs || "none"}`, ...indent(loopSource(loop).split("\n"))];
}

function indent(lines: string[]): string[] {
  return lines.map((line) => `  ${line}`);
}
