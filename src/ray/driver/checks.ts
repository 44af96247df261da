// What cannot leave this process is refused before any work starts.

import type { CallExpr, FunctionRef } from "../../expr/mod.ts";
import type { Plan } from "../../plan/mod.ts";
import { preview, quote, WeftError } from "../../support/mod.ts";
import { holdsObjects } from "../../types/mod.ts";
import { type CallShape, locateUdf, survivesCloning, type UdfRef } from "../../udf/mod.ts";
import { callsOf, isUserCall, nodesWithShared } from "../plan_data.ts";

/** A plan that is known to be fit for a cluster. */
export interface Inspection {
  /** The user's functions and the native ones. */
  readonly functions: readonly FunctionRef[];
  /** Whether its tables can be read again. One that the user's code feeds may be used up. */
  readonly isRepeatable: boolean;
}

export async function inspect(plan: Plan): Promise<Inspection> {
  const functions = new Set<FunctionRef>();
  const nodes = nodesWithShared(plan);
  for (const node of nodes) {
    for (const call of callsOf(node)) {
      if (isUserCall(call)) await checkUserCall(call);
      if (isUserCall(call) || call.fn.source === "native") functions.add(call.fn);
    }
    const objects = node.fields.find(({ type }) => holdsObjects(type));
    if (!objects) continue;
    throw new WeftError(
      "type",
      `The column ${quote(objects.name)} holds JS objects, which cannot go to a cluster. ` +
        "Give it a type, or exclude it.",
    );
  }
  const isRepeatable = !nodes.some((node) => node.kind === "scan" && node.source.pinned);
  return { functions: [...functions], isRepeatable };
}

async function checkUserCall({ fn, options }: CallExpr & { fn: UdfRef }): Promise<void> {
  if (fn.module === undefined) {
    throw new WeftError(
      "udf",
      `${fn.name} is a closure, which cannot go to a cluster. Export it from a file of its own, ` +
        "with the option module: import.meta.url. Or collect() this step with runner: null.",
    );
  }
  if (holdsObjects(fn.settings.returns)) {
    throw new WeftError(
      "udf",
      `On a cluster ${fn.name} needs the option \`returns\`, with a type other than object.`,
    );
  }
  const plain = (options as CallShape).list.flatMap((given) => given ? [given.value] : []);
  for (const value of plain) {
    if (survivesCloning(value)) continue;
    throw new WeftError(
      "type",
      `${fn.name} runs on a cluster, which cannot be given ${preview(value)}. ` +
        "Pass plain data, or make that value in the function's module.",
    );
  }
  // Only one of Weft's own can have such arguments. They are not shown, since they may hold a key.
  if (!survivesCloning(fn.owner.initArgs)) {
    throw new WeftError(
      "type",
      `${fn.name} was given a provider's model or a callback, which cannot go to a cluster. ` +
        "Call the provider from a function of your own that has the option `module`.",
    );
  }
  await locateUdf(fn);
}
