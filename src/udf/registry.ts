import type { FunctionDefinition, FunctionRef } from "../expr/mod.ts";
import { entryScriptUrl } from "../host/mod.ts";
import { messageOf, quote, WeftError } from "../support/mod.ts";

/** Names a user's function. A copy on another thread finds it again by its module and export. */
export interface UdfRef extends FunctionRef {
  readonly source: "udf";
  readonly module?: string;
  /** Set by {@link locateUdf}. */
  exportName?: string;
}

const IMPORT_TIMEOUT_MS = 30_000;

/** Definitions by their ref, and by the value that the user holds and exports. */
const definitions = new WeakMap<object, FunctionDefinition>();

export function registerUdf(handle: object, definition: FunctionDefinition): void {
  definitions.set(handle, definition).set(definition.ref, definition);
}

/** The definition behind what `func` returned, or undefined for any other value. */
export function definitionOfUdf(handle: unknown): FunctionDefinition | undefined {
  return definitions.get(handle as object);
}

/** Finds the function that a ref names, on any thread. */
export async function udfDefinition(ref: UdfRef): Promise<FunctionDefinition> {
  const definition = definitions.get(ref) ??
    definitionOfUdf((await importModule(ref))[ref.exportName!]);
  if (!definition) throw notExported(ref);
  return definition;
}

/** Works out under which name the function's module exports it, so that workers can import it. */
export async function locateUdf(ref: UdfRef): Promise<void> {
  if (ref.module === undefined || ref.exportName !== undefined) return;
  if (ref.module === entryScriptUrl()) {
    throw new WeftError(
      "udf",
      `The module of ${ref.name} is the entry script, which every worker would run again. ` +
        "Move the function to a file of its own and export it there, or leave out `module`.",
    );
  }
  const exported = Object.entries(await importModule(ref));
  ref.exportName = exported.find(([, value]) => definitionOfUdf(value)?.ref === ref)?.[0];
  if (ref.exportName === undefined) throw notExported(ref);
}

async function importModule({ module, name }: UdfRef): Promise<Record<string, unknown>> {
  const stuck = Promise.withResolvers<never>();
  // A module that awaits a query at its top level would wait for itself for ever.
  const timer = setTimeout(() => stuck.reject(new Error("it is still loading")), IMPORT_TIMEOUT_MS);
  try {
    return await Promise.race([import(module!), stuck.promise]);
  } catch (cause) {
    throw new WeftError(
      "udf",
      `Cannot import ${quote(module!)}, the module of ${name}: ${
        messageOf(cause).replace(/\.$/, "")
      }. ` +
        "It should define and export functions, and run no query while it loads.",
      { cause },
    );
  } finally {
    clearTimeout(timer);
  }
}

function notExported({ module, name }: UdfRef): WeftError {
  return new WeftError(
    "udf",
    `${quote(module!)} does not export ${name}. Export what func() returns, as in: ` +
      "export const name = func(fn, { module: import.meta.url });",
  );
}
