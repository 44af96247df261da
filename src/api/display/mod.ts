import { tableBatches } from "../../exec/mod.ts";
import { limitNode, type Plan } from "../../plan/mod.ts";
import { checkCount, plural } from "../../support/mod.ts";
import { keepBatches, run, type RunOptions } from "../results.ts";
import { formatTable } from "./table.ts";

export const DEFAULT_SHOWN_ROWS = 8;

/** A frame as text, without running it: its first rows if it holds them, and else its schema. */
export function describeFrame(plan: Plan): string {
  const batches = plan.kind === "scan" ? tableBatches(plan.source) : undefined;
  const table = formatTable(plan.fields, batches ?? [], DEFAULT_SHOWN_ROWS);
  if (!batches) {
    return `${table}\n(This frame has not run. Await show() or collect() to see its rows.)`;
  }
  const rows = batches.reduce((total, { length }) => total + length, 0);
  return `${table}\n(${rows > DEFAULT_SHOWN_ROWS ? `first ${DEFAULT_SHOWN_ROWS} of ` : ""}${
    plural(rows, "row")
  })`;
}

/** Runs a frame as far as its first rows, and prints them. */
export async function showFrame(plan: Plan, count: number, options: RunOptions): Promise<void> {
  const batches = await keepBatches(
    run(limitNode(plan, 0, checkCount("The number of rows to show", count)), "show()", options),
  );
  const rows = batches.reduce((total, { length }) => total + length, 0);
  // Finding out whether more rows follow would cost a call of every function in the query.
  console.log(
    "%s",
    `${formatTable(plan.fields, batches, count)}\n(${rows === count ? "first " : ""}${
      plural(rows, "row")
    })`,
  );
}
