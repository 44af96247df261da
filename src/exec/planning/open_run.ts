import type { Expr } from "../../expr/mod.ts";
import { nameMaker } from "../../plan/mod.ts";
import type { Field } from "../../types/mod.ts";
import type { Physical, Step } from "./physical.ts";
import { type Origin, toPipelines } from "./pipelines.ts";
import { Program } from "./program.ts";
import { wire } from "./wiring.ts";

/** Row-wise work that later plan nodes may still add to. */
export interface OpenRun {
  readonly origin: Origin;
  readonly program: Program;
}

export function start(origin: Origin): OpenRun {
  const columns = new Map(origin.fields.map((field) => [field.name, field]));
  return { origin, program: new Program(columns, nameMaker(columns.keys())) };
}

/** Ends a run with a column for each expression, and then with any steps over those columns. */
export function close(
  { origin, program }: OpenRun,
  exprs: readonly Expr[],
  lastSteps: (fields: Field[]) => Step[] = () => [],
): { node: Physical; fields: Field[] } {
  program.begin(exprs);
  const fields = exprs.map((expr) => program.column(expr, "key"));
  const wired = wire(program.instructions, fields);
  const steps = [...wired.steps, ...lastSteps(fields)];
  return { node: toPipelines(origin, { ...wired, steps }), fields };
}
