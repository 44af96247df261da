import type { CallExpr } from "../../expr/mod.ts";
import type { Arm, Fragment, Step } from "./physical.ts";

/** The runs of steps inside a step. */
export function armsOf(step: Step): readonly Arm[] {
  if (step.kind === "branch") return step.arms;
  return step.kind === "probe" && step.match?.kind === "condition" ? [step.match.arm] : [];
}

/** The calls that a step makes outside the evaluator, and its aggregates. */
export function callsOfStep(step: Step): readonly CallExpr[] {
  if (step.kind === "call") return [step.call];
  if (step.kind === "generate" || step.kind === "window") return step.calls.map(({ call }) => call);
  if (step.kind === "mergeGroups") return step.grouping.aggregates;
  return armsOf(step).flatMap((arm) => arm.steps.flatMap(callsOfStep));
}

/** The calls of a fragment's steps, and its aggregates. */
export function callsOfFragment({ steps, grouping }: Fragment): CallExpr[] {
  return [...steps.flatMap(callsOfStep), ...grouping?.aggregates ?? []];
}
