import { asyncVariable } from "../host/mod.ts";

/** What `this` is inside a user-defined function. */
export interface UdfContext {
  /** Aborts when the call's result is no longer wanted. */
  readonly signal: AbortSignal;
}

const scope = asyncVariable<UdfContext>();

/** The context of a call that no query makes. Its signal never aborts. */
export const DIRECT_CALL: UdfContext = { signal: new AbortController().signal };

/** Inside a user-defined function, the same as `this.signal`. Arrow functions can use it too. */
export function currentSignal(): AbortSignal {
  return (scope.getStore() ?? DIRECT_CALL).signal;
}

export function inCallScope<Result>(context: UdfContext, call: () => Result): Result {
  return scope.run(context, call);
}
