import { isThenable } from "../support/mod.ts";
import { DIRECT_CALL } from "./call_scope.ts";
import { LocalInstance } from "./instance.ts";
import type { UserFunction } from "./user_function.ts";

/** Makes the calls that have only plain values. A class gets one instance, built by the first. */
export class DirectCalls {
  #instance: LocalInstance | Promise<LocalInstance> | undefined;

  call(fn: UserFunction, args: unknown[]): unknown {
    const instance = this.#instance ??= LocalInstance.build(fn);
    if (!isThenable(instance)) return instance.invoke(fn, args, DIRECT_CALL);
    return instance.then((ready) => ready.invoke(fn, args, DIRECT_CALL), (error) => {
      this.#instance = undefined;
      throw error;
    });
  }

  async close(): Promise<void> {
    const instance = this.#instance;
    this.#instance = undefined;
    await (await instance)?.close();
  }
}
