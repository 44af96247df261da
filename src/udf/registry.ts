// How a plan's reference leads to the user's code, on this thread or on another.

import type { FunctionDefinition } from "../expr/mod.ts";
import { entryScriptUrl } from "../host/mod.ts";
import { quote, WeftError } from "../support/mod.ts";
import { defineUdf } from "./definition.ts";
import { sentenceOf } from "./failures.ts";
import type { UdfRef, UserFunction } from "./user_function.ts";

const IMPORT_TIMEOUT_MS = 30_000;

/** Definitions by their ref, and by the function that the user calls. */
const definitions = new WeakMap<object, FunctionDefinition>();
/** The code behind each ref, and behind each value that a module might export. */
const codes = new WeakMap<object, object>();

/** Makes the definition known under its ref and under `handle`. */
export function registerUdf(
  handle: object,
  definition: FunctionDefinition,
  code: object = handle,
): void {
  definitions.set(handle, definition).set(definition.ref, definition);
  codes.set(handle, code).set(definition.ref, code);
}

/** Lets a module export `handle` to make `code` reachable. */
export function registerCode(handle: object, code: object): void {
  codes.set(handle, code);
}

/** The definition behind a user-defined function, or undefined for any other value. */
export function definitionOfUdf(handle: unknown): FunctionDefinition | undefined {
  return definitions.get(handle as object);
}

/** Finds the function that a ref names, on any thread. */
export async function udfDefinition(ref: UdfRef): Promise<FunctionDefinition> {
  return definitions.get(ref) ?? defineUdf(await importUdf(ref));
}

/** Imports the code of a ref that has come from another thread or process. */
export async function importUdf(ref: UdfRef): Promise<UserFunction> {
  const code = codeOf((await importModule(ref))[ref.exportName!]);
  if (!code) throw notExported(ref);
  return { ref, code };
}

/** Works out under which name the function's module exports it, so that others can import it. */
export async function locateUdf(ref: UdfRef): Promise<void> {
  if (ref.module === undefined || ref.exportName !== undefined) return;
  if (ref.module === entryScriptUrl()) {
    throw new WeftError(
      "udf",
      `The module of ${ref.name} is the entry script, which every worker would run again. ` +
        "Move the function to a file of its own and export it there, or leave out `module`.",
    );
  }
  ref.exportName = exportNameOf(ref, await importModule(ref));
  if (ref.exportName === undefined) throw notExported(ref);
}

/** The name under which a module exports a function's code, if it does. */
export function exportNameOf(ref: UdfRef, exports: object): string | undefined {
  return Object.entries(exports).find(([, value]) => codeOf(value) === codes.get(ref))?.[0];
}

function codeOf(exported: unknown): object | undefined {
  return codes.get(exported as object) ?? (exported as object | undefined);
}

async function importModule({ module, name }: UdfRef): Promise<Record<string, unknown>> {
  const stuck = Promise.withResolvers<never>();
  // A module that awaits a query at its top level would wait for itself for ever.
  const timer = setTimeout(() => stuck.reject(new Error("it is still loading")), IMPORT_TIMEOUT_MS);
  try {
    return await Promise.race([import(module!), stuck.promise]);
  } catch (cause) {
    const reason = sentenceOf(cause);
    throw new WeftError(
      "udf",
      `Cannot import ${quote(module!)}, the module of ${name}: ${reason}. ` +
        "It should define and export functions, and run no query while it loads.",
      { cause },
    );
  } finally {
    clearTimeout(timer);
  }
}

function notExported({ module, name, takes, method }: UdfRef): WeftError {
  const maker = { rows: "func", batches: "udf", groups: "udaf" }[takes];
  const call = method === undefined ? `${maker}(fn` : `${method === "call" ? "udf" : "cls"}(Class`;
  return new WeftError(
    "udf",
    `${quote(module!)} does not export ${name}. Export it there, as in: ` +
      `export const name = ${call}, { module: import.meta.url });`,
  );
}
