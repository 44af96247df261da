import { checkChoice, checkCount, checkOptionNames, preview, WeftError } from "../support/mod.ts";
import { OBJECT, resolveType, type Type, type TypeLike } from "../types/mod.ts";

/** How a user-defined function runs. */
export interface FuncOptions<Returns extends TypeLike = TypeLike> {
  /** The result's type. Without it the column holds objects, and each typed use checks them. */
  returns?: Returns;
  /** The name in plans and errors. It defaults to the function's own. */
  name?: string;
  /** With `"skip"`, the default, a null in a column gives null without a call. */
  nulls?: "skip" | "pass";
  /** The most async calls in flight at once. The default is 32. */
  concurrency?: number;
  /** For a generator: whether a row that yields nothing stays with null (the default) or goes. */
  empty?: "null" | "drop";
  /**
   * The URL of a module that exports this function, usually `import.meta.url`. It lets worker
   * threads run the function. It must not be the entry script.
   */
  module?: string | URL;
}

/** {@link FuncOptions}, checked and with the defaults filled in. */
export interface UdfSettings {
  readonly returns: Type;
  readonly name: string;
  readonly passesNulls: boolean;
  readonly concurrency: number | undefined;
  readonly keepsEmptyRows: boolean;
  readonly module: string | undefined;
}

export function checkUdfOptions(
  caller: string,
  ownName: string,
  options: FuncOptions,
): UdfSettings {
  checkOptionNames(caller, options, ["returns", "name", "nulls", "concurrency", "empty", "module"]);
  const { returns, name, nulls = "skip", concurrency, empty = "null", module } = options;
  if (module !== undefined && !URL.canParse(module)) {
    throw new WeftError(
      "type",
      `module must be a URL, such as import.meta.url, not ${preview(module)}.`,
    );
  }
  return {
    returns: returns === undefined ? OBJECT : resolveType(returns),
    name: String(name ?? (ownName || "udf")),
    passesNulls: checkChoice("nulls", nulls, ["skip", "pass"]) === "pass",
    concurrency: concurrency === undefined ? undefined : checkCount("concurrency", concurrency, 1),
    keepsEmptyRows: checkChoice("empty", empty, ["null", "drop"]) === "null",
    module: module === undefined ? undefined : new URL(module).href,
  };
}
