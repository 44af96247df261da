import { asyncVariable } from "../host/mod.ts";

/** What `this` is inside a user-defined function that is not a method. */
export interface UdfContext {
  /** Aborts on a time-out, and when the query no longer wants the call's result. */
  readonly signal: AbortSignal;
  /** The devices that the `gpus` option has given this instance, such as `["0"]`. */
  readonly gpus: readonly string[];
  /** Adds to a counter of this step, which `profile()` shows. */
  count(name: string, amount?: number): void;
}

/** A call's context. Without `count`, nobody is looking at its counters. */
export function udfContext(
  signal: AbortSignal,
  gpus: readonly string[] = [],
  count?: (name: string, amount: number) => void,
): UdfContext {
  return { signal, gpus, count: count ? (name, amount = 1) => count(name, amount) : ignore };
}

function ignore(): void {}

const scope = asyncVariable<UdfContext>();

/** The context of a call that no query makes. Its signal never aborts. */
export const DIRECT_CALL: UdfContext = udfContext(new AbortController().signal);

/** Inside a user-defined function, the same as `this.signal`. Arrow functions and classes use this. */
export function currentSignal(): AbortSignal {
  return (scope.getStore() ?? DIRECT_CALL).signal;
}

/** Inside a user-defined function, or a class's constructor, `init` or method: its own GPUs. */
export function currentGpus(): readonly string[] {
  return (scope.getStore() ?? DIRECT_CALL).gpus;
}

/** Inside a user-defined function, the same as `this.count`. Arrow functions and classes use this. */
export function addToCounter(name: string, amount = 1): void {
  scope.getStore()?.count(name, amount);
}

export function inCallScope<Result>(context: UdfContext, call: () => Result): Result {
  return scope.run(context, call);
}
