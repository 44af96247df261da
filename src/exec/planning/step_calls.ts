import type { CallExpr } from "../../expr/mod.ts";
import type { Fragment, Step } from "./physical.ts";

/** The calls that a step makes outside any loop. */
export function callsOfStep(step: Step): CallExpr[] {
  if (step.kind === "call") return [step.call];
  if (step.kind === "generate") return step.calls.map(({ call }) => call);
  return step.kind === "branch" ? step.arms.flatMap((arm) => arm.steps.flatMap(callsOfStep)) : [];
}

/** The calls of a fragment's steps, and its aggregates. */
export function callsOfFragment({ steps, grouping }: Fragment): CallExpr[] {
  return [
    ...steps.flatMap(callsOfStep),
    ...grouping?.keyUse?.kind === "group" ? grouping.keyUse.aggregates : [],
  ];
}
