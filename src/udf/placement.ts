// Which threads may run a function.

import { coreCount } from "../host/mod.ts";
import { instancesThatFit, mayRunElsewhere } from "./resources.ts";
import type { UdfRef } from "./user_function.ts";

/** A limit on calls, and the choice of a GPU, hold for the whole query only if one thread decides. */
export function isPinned({ module, owner, settings }: UdfRef): boolean {
  const { isIsolated, rateLimit, needs } = settings;
  return module === undefined || owner.isAsync || isIsolated || rateLimit !== undefined ||
    (needs?.gpus ?? 0) > 0;
}

/** How many threads may each have an instance. A request that no machine this size meets throws. */
export function threadsAllowed(ref: UdfRef): number {
  const { concurrency, needs } = ref.settings;
  const fitting = needs && !mayRunElsewhere() ? instancesThatFit(ref.name, needs) : Infinity;
  if (isPinned(ref)) return Infinity;
  if (ref.method !== undefined) return Math.min(concurrency ?? 1, fitting, coreCount());
  return concurrency === undefined ? fitting : Math.min(concurrency, fitting, coreCount());
}
