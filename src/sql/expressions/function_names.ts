import { callOf, type Expr, type FunctionDefinition, type NamedExpr } from "../../expr/mod.ts";
import { builtinNames, findBuiltin } from "../../functions/mod.ts";
import { quote, suggest } from "../../support/mod.ts";
import { sqlError } from "../errors.ts";
import type { Environment } from "../scope.ts";
import type { Name, Node } from "../text/tree.ts";
import { ALIASES, REWRITES } from "./function_aliases.ts";
import { WINDOW_FUNCTION_NAMES } from "./windows.ts";

/** A function as SQL calls it. */
export interface SqlFunction {
  readonly isAggregate: boolean;
  /** The arguments, where they are not just those in the brackets. */
  readonly nodes?: readonly Node[];
  call(args: readonly Expr[], named: readonly NamedExpr[]): Expr;
}

/** They take options that only the planner can give. */
const INTERNAL = new Set(["cast", "tryCast", "widen", "raise", "keyBytes", "isInList", "isInSet"]);
/** The built-ins that have effects, but reach no file or server. */
const CONTAINED = new Set(["random", "uuid"]);

let builtins: Map<string, string> | undefined;

/** Neither case nor underscores matter, so `day_of_week` and `dayofweek` are one name. */
function keyOf(name: string): string {
  return name.toLowerCase().replaceAll("_", "");
}

function snakeCase(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}

/** The name in SQL of every built-in. */
export function sqlFunctionNames(): string[] {
  const own = builtinNames().filter((name) => !INTERNAL.has(name)).map(snakeCase);
  return [...new Set([...own, ...ALIASES.keys(), ...REWRITES.keys(), ...WINDOW_FUNCTION_NAMES])];
}

export function builtinFunction(name: Name, environment: Environment): SqlFunction {
  const lower = name.value.toLowerCase();
  const rewrite = REWRITES.get(lower);
  if (rewrite) return rewrite;
  builtins ??= new Map(
    builtinNames().filter((one) => !INTERNAL.has(one)).map((one) => [keyOf(one), one]),
  );
  const found = ALIASES.get(lower) ?? builtins.get(keyOf(lower));
  if (found) {
    const definition = findBuiltin(found);
    if (!definition.traits.pure && !CONTAINED.has(found)) checkFileAccess(name, environment);
    return callerOf(definition);
  }
  const advice = suggest(lower, [
    ...environment.functions.keys(),
    ...environment.methods.keys(),
    ...sqlFunctionNames(),
  ]);
  const fallback = "Attach it with attachFunction(), or load its extension.";
  throw sqlError(
    name,
    `There is no function ${quote(name.value)}. ${advice.endsWith("?") ? advice : fallback}`,
  );
}

export function sessionFunction(lower: string, environment: Environment): SqlFunction | undefined {
  const found = [...environment.functions].find(([name]) => name.toLowerCase() === lower);
  return found && callerOf(found[1]);
}

export function checkFileAccess(name: Name, { allowsFiles }: Environment): void {
  if (allowsFiles) return;
  throw sqlError(name, `${name.text} would reach a file or a URL, and fileAccess is off.`);
}

function callerOf(definition: FunctionDefinition): SqlFunction {
  return {
    isAggregate: definition.traits.role === "aggregate",
    call: (args, named) =>
      callOf({ ...definition, resolve: () => definition.resolve(args, undefined, named) }, args),
  };
}
