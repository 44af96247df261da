import type { FunctionDefinition } from "../expr/mod.ts";
import { type ArgumentList, survivesCloning } from "./arguments.ts";
import type { UdfSettings } from "./options.ts";
import type { UdfRef } from "./registry.ts";
import { rowGenerator } from "./row_generator.ts";
import { RowKernel } from "./row_kernel.ts";
import type { RowFunction } from "./row_loop.ts";

/** The definition of a plain, async or generator function. A call's option is its {@link ArgumentList}. */
export function defineRowFunction(fn: RowFunction, settings: UdfSettings): FunctionDefinition {
  const kind = Object.prototype.toString.call(fn);
  const isAsync = kind.includes("Async");
  const ref: UdfRef = { source: "udf", name: settings.name, module: settings.module };
  // A limit on calls in flight holds for the whole query only if one thread makes them all.
  const pinned = settings.module === undefined || isAsync || settings.concurrency !== undefined;
  return {
    ref,
    traits: {
      role: kind.includes("Generator") ? "generator" : "scalar",
      pure: false,
      fallible: true,
      pinned,
    },
    resolve(args, options) {
      const list = (options as ArgumentList | undefined) ?? args.map(() => null);
      return {
        type: settings.returns,
        options: list,
        traits: { pinned: pinned || !survivesCloning(list) },
      };
    },
    openKernel: (call, context) =>
      new RowKernel(fn, settings, call.options as ArgumentList, context),
    openGenerator: (call, context) =>
      rowGenerator(fn, { ...settings, isAsync }, call.options as ArgumentList, context),
  };
}
