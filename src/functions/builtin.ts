import { describeTyped, type Expr, type FunctionDefinition, type Traits } from "../expr/mod.ts";
import { WeftError } from "../support/mod.ts";

type Members = Omit<FunctionDefinition, "ref" | "traits"> & { readonly traits?: Partial<Traits> };

/** Defines a built-in. Unless its traits say otherwise, it is a pure scalar that never raises. */
export function builtin(name: string, members: Members): FunctionDefinition {
  return {
    ...members,
    ref: { source: "builtin", name },
    traits: { role: "scalar", pure: true, fallible: false, pinned: false, ...members.traits },
  };
}

/** The error for an argument of the wrong type. */
export function wrongType(caller: string, wanted: string, got: Expr): WeftError {
  return new WeftError(
    "type",
    `${caller} needs ${wanted}, but got ${describeTyped(got)}. Convert it with cast().`,
  );
}
