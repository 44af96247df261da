import type { WriteDrafts } from "../io/writing/mod.ts";
import type { Plan } from "../plan/mod.ts";
import type { Batches } from "./context.ts";
import type { Profile } from "./profile.ts";
import type { ExecutionSettings } from "./query.ts";

/** What one run of a query is given besides its settings. */
export interface RunControls {
  readonly signal?: AbortSignal;
  readonly profile?: Profile | null;
  /** Runs with the same scope share their functions' instances. */
  readonly scope?: { readonly threads: number };
}

/** Runs plans somewhere else than on this machine's threads. */
export interface PlanRunner {
  execute(plan: Plan, settings: ExecutionSettings, controls: RunControls): Batches;
  /** How an optimized plan would be cut up. */
  explain(plan: Plan, settings: ExecutionSettings): string;
  /** Writes the plan's rows to a folder from where they are computed. */
  writer(plan: Plan, settings: ExecutionSettings, controls: RunControls): WriteDrafts;
}

/** The runner behind each value that the option `runner` takes. */
export const planRunners: WeakMap<object, PlanRunner> = new WeakMap();
