/** Lets one loop sleep until something else has news for it. */
export class Wakeup {
  #waiting: PromiseWithResolvers<void> | null = null;

  /** Resolves at the next {@link notify}. Look at the state again afterwards. */
  wait(): Promise<void> {
    return (this.#waiting ??= Promise.withResolvers()).promise;
  }

  notify(): void {
    this.#waiting?.resolve();
    this.#waiting = null;
  }
}

/** Aborts with its parent. Unlike `AbortSignal.any`, it leaves nothing on the parent once aborted. */
export function childController(parent: AbortSignal | undefined): AbortController {
  const child = new AbortController();
  if (parent?.aborted) child.abort(parent.reason);
  else if (parent) {
    const follow = (): void => child.abort(parent.reason);
    parent.addEventListener("abort", follow);
    child.signal.addEventListener("abort", () => parent.removeEventListener("abort", follow));
  }
  return child;
}

/** Settles as the promise does, unless the signal aborts first. */
export function untilAborted<T>(promise: PromiseLike<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) abort();
    else signal.addEventListener("abort", abort, { once: true });
    Promise.resolve(promise).then(resolve, reject).finally(() =>
      signal.removeEventListener("abort", abort)
    );
  });
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | null)?.then === "function";
}

/** Runs every clean-up, last first, and then throws the first error, if there was one. */
export async function runCleanups(cleanups: (() => unknown)[]): Promise<void> {
  const errors: unknown[] = [];
  for (const cleanup of cleanups.splice(0).reverse()) {
    try {
      await cleanup();
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length > 0) throw errors[0];
}
