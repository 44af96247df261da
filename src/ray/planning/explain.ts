import { estimateRows, explainPlan, type Plan } from "../../plan/mod.ts";
import { plural } from "../../support/mod.ts";
import { displayName } from "../../types/mod.ts";
import { Cutter } from "./cutter.ts";
import { distribute } from "./distribute.ts";
import { pooledFunctionsOf, poolSize } from "./pools.ts";
import { guessBytes, type Sizing } from "./sizing.ts";
import { fieldsOf, type Stage, type StageResult, taskCount } from "./stages.ts";

/** The stages that a plan has if the estimates of its rows are right. A run goes by real sizes. */
export function explainStages(plan: Plan, sizing: Sizing): string {
  const cutter = new Cutter(sizing);
  const planning = distribute(plan, cutter);
  const texts: string[] = [];
  let step = planning.next();
  for (; !step.done; step = planning.next(guessResult(step.value))) {
    texts.push(describeStage(step.value, describeOutput(step.value), sizing));
  }
  const last = cutter.stage(step.value, { kind: "rows" });
  return [...texts, describeStage(last, "the result", sizing)].join("\n");
}

function guessResult(stage: Stage): StageResult {
  const rows = Math.ceil(stage.flow.reduce((total, { plan }) => total + estimateRows(plan), 0));
  const sizeBytes = guessBytes(rows, fieldsOf(stage.flow).length);
  return { stage, rows, sizeBytes, isVolatile: false, pieces: [], samples: [] };
}

function describeStage({ number, flow }: Stage, gives: string, { cpus }: Sizing): string {
  const pooled = pooledFunctionsOf(flow);
  const actors = pooled.length > 0 ? ` on ${plural(poolSize(pooled, cpus), "actor")}` : "";
  const heading = `Stage ${number}: ${plural(taskCount(flow), "task")}${actors}; gives ${gives}`;
  return [heading, ...flow.map(({ plan }) => explainPlan(plan).replace(/^/gm, "  "))].join("\n");
}

function describeOutput({ output, flow, enoughRows }: Stage): string {
  switch (output.kind) {
    case "hashes": {
      const names = output.keys.map((column) => displayName(fieldsOf(flow)[column].name));
      return `${plural(output.parts, "part")} by ${names.join(", ")}`;
    }
    case "groups":
      return `its groups' states in ${plural(output.parts, "part")}`;
    case "sampled":
      return "its rows and a sample of their keys";
    case "ranges":
      return `${plural(output.parts, "range")} of keys`;
    default:
      return enoughRows === undefined ? "its rows" : `its first ${plural(enoughRows, "row")}`;
  }
}
