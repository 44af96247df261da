import type { FunctionDefinition } from "../expr/mod.ts";
import * as count from "./aggregates/count.ts";
import * as extremes from "./aggregates/extremes.ts";
import * as sum from "./aggregates/sum.ts";
import * as arithmetic from "./arithmetic.ts";
import * as cast from "./cast/mod.ts";
import * as comparison from "./comparison.ts";
import * as conditional from "./conditional.ts";
import * as keyBytes from "./key_bytes.ts";
import * as logic from "./logic.ts";

// Every definition that a family exports is in the catalogue.
const FAMILIES = [arithmetic, cast, comparison, conditional, count, extremes, keyBytes, logic, sum];

const BUILTINS = new Map(
  FAMILIES.flatMap((family): unknown[] => Object.values(family))
    .filter((member): member is FunctionDefinition =>
      typeof member === "object" && "ref" in member!
    )
    .map((definition) => [definition.ref.name, definition]),
);

/** The built-in function of that name. */
export function findBuiltin(name: string): FunctionDefinition {
  const definition = BUILTINS.get(name);
  if (!definition) throw new Error(`Weft has no built-in function named ${name}.`);
  return definition;
}
