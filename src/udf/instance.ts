import { isThenable, WeftError } from "../support/mod.ts";
import type { UdfContext } from "./call_scope.ts";
import { sentenceOf } from "./failures.ts";
import { calleeOf, type UserFunction } from "./user_function.ts";

/** Something that calls can run on: a function, an object of a class, or either in a child process. */
export interface Instance {
  /** Set once it can take no more calls, and must be built anew. */
  readonly isGone: boolean;
  invoke(fn: UserFunction, args: unknown[], context: UdfContext): unknown;
  close(): Promise<void>;
}

interface Lifecycle extends Partial<Disposable & AsyncDisposable> {
  init?(): unknown;
  close?(): unknown;
}

/** An instance on this thread. */
export class LocalInstance implements Instance {
  readonly isGone = false;
  /** The object of the user's class. A function has none. */
  readonly object: Lifecycle | undefined;
  readonly #name: string;

  private constructor(name: string, object: Lifecycle | undefined) {
    this.#name = name;
    this.object = object;
  }

  /** Constructs the class and runs its `init`. It gives a promise only if that does. */
  static build({ code, ref }: UserFunction): LocalInstance | Promise<LocalInstance> {
    const { name, initArgs } = ref.owner;
    if (ref.method === undefined) return new LocalInstance(name, undefined);
    let instance: LocalInstance | undefined;
    const undo = async (): Promise<void> => await instance?.close().catch(() => {});
    try {
      const Class = code as new (...args: readonly unknown[]) => Lifecycle;
      instance = new LocalInstance(name, new Class(...initArgs));
      const starting = instance.object!.init?.();
      if (!isThenable(starting)) return instance;
      return Promise.resolve(starting).then(
        () => instance!,
        (cause) => undo().then(() => Promise.reject(lifecycleFailure(name, "start", cause))),
      );
    } catch (cause) {
      undo();
      throw lifecycleFailure(name, "start", cause);
    }
  }

  invoke(fn: UserFunction, args: unknown[], context: UdfContext): unknown {
    return calleeOf(fn).apply(this.object ?? context, args);
  }

  async close(): Promise<void> {
    const { object } = this;
    try {
      await (object?.[Symbol.asyncDispose] ?? object?.[Symbol.dispose] ?? object?.close)
        ?.call(object);
    } catch (cause) {
      throw lifecycleFailure(this.#name, "close", cause);
    }
  }
}

function lifecycleFailure(name: string, stage: "start" | "close", cause: unknown): WeftError {
  const places = stage === "start" ? "constructor, its init() and their arguments" : "close()";
  const message = `${name} failed to ${stage}: ${sentenceOf(cause)}. Check its ${places}.`;
  return new WeftError("udf", message, { cause });
}
