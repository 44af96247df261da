import { Arena } from "../../columns/mod.ts";
import { type Loop, loopRunner } from "../../compile/mod.ts";
import type { Step } from "../planning/physical.ts";
import { branchOperator } from "./branch.ts";
import { callOperator, constantOperator } from "./call.ts";
import { explodeOperator } from "./explode.ts";
import { generateOperator } from "./generate.ts";
import type { Operator, StepContext } from "./operator.ts";
import { probeOperator } from "./probe.ts";

export type { Operator, StepContext } from "./operator.ts";

/** Prepares steps to run on this thread, as one operator. */
export async function openSteps(steps: readonly Step[], context: StepContext): Promise<Operator> {
  const operators: Operator[] = [];
  for (const step of steps) operators.push(await openStep(step, context));
  return (input) => operators.reduce((batches, operator) => operator(batches), input);
}

async function openStep(step: Step, context: StepContext): Promise<Operator> {
  switch (step.kind) {
    case "loop":
      return loopOperator(step);
    case "constant":
      return constantOperator(step);
    case "call":
      return await callOperator(step, context);
    case "branch":
      return branchOperator(step, [
        await openSteps(step.arms[0].steps, context),
        await openSteps(step.arms[1].steps, context),
      ]);
    case "probe":
      return probeOperator(step, context);
    case "explode":
      return explodeOperator(step, context);
    case "generate":
      return await generateOperator(step, context);
    case "encode":
      return await (await import("../../io/writing/mod.ts")).openEncoding(step.sink);
  }
}

function loopOperator(loop: Loop): Operator {
  const run = loopRunner(loop);
  const memory = new Arena();
  return async function* (input) {
    for await (const batch of input) {
      memory.reset();
      const { length, columns } = run(batch, memory);
      if (length > 0) yield { length, columns };
    }
  };
}
