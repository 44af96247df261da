import type { FunctionDefinition, FunctionRef } from "../expr/mod.ts";
import { findBuiltin } from "../functions/mod.ts";
import { udfDefinition, type UdfRef } from "../udf/mod.ts";

/** Finds the function that a plan refers to, on any thread. */
export async function definitionOf(ref: FunctionRef): Promise<FunctionDefinition> {
  switch (ref.source) {
    case "builtin":
      return findBuiltin(ref.name);
    case "udf":
      return await udfDefinition(ref as UdfRef);
    case "native":
      return await (await import("../../ffi/mod.ts")).nativeDefinition(ref);
  }
}
