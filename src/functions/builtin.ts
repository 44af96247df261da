import { describeTyped, type Expr, type FunctionDefinition, type Traits } from "../expr/mod.ts";
import { plural, WeftError } from "../support/mod.ts";

/** What a function takes in one place of its arguments. */
export interface Parameter {
  /** The argument after any cast. A wrong one throws. */
  accept(caller: string, given: Expr): Expr;
  /** The argument may be left out. What this gives, if anything, then takes its place. */
  readonly fallback?: () => Expr | undefined;
  /** It is the last, and takes any number of arguments. */
  readonly repeats?: boolean;
  /** It is a count or a position, so a JS function gets it as a number and never as a bigint. */
  readonly isCount?: boolean;
}

type Members = Omit<FunctionDefinition, "ref" | "traits"> & {
  readonly traits?: Partial<Traits>;
  /** `resolve` gets only arguments that these have accepted. */
  readonly takes?: readonly Parameter[];
};

export const ANY: Parameter = { accept: (_, given) => given };

/** Defines a built-in. Unless its traits say otherwise, it is a pure scalar that never raises. */
export function builtin(name: string, { takes, ...members }: Members): FunctionDefinition {
  return {
    ...members,
    ref: { source: "builtin", name },
    traits: { role: "scalar", pure: true, fallible: false, pinned: false, ...members.traits },
    resolve(given, options) {
      const args = takes ? acceptAll(name, takes, given) : given;
      const resolution = members.resolve(args, options);
      return "replacement" in resolution ? resolution : { args, ...resolution };
    },
  };
}

/** Defines a built-in in terms of others. */
export function shorthand(
  name: string,
  takes: readonly Parameter[],
  expand: (args: readonly Expr[]) => Expr,
): FunctionDefinition {
  return builtin(name, { takes, resolve: (args) => ({ replacement: expand(args) }) });
}

/** The parameter that takes the argument at `index`. */
export function parameterAt(takes: readonly Parameter[], index: number): Parameter {
  return takes[Math.min(index, takes.length - 1)];
}

/** The error for an argument of the wrong type. */
export function wrongType(caller: string, wanted: string, got: Expr): WeftError {
  return new WeftError(
    "type",
    `${caller} needs ${wanted}, but got ${describeTyped(got)}. Convert it with cast().`,
  );
}

function acceptAll(caller: string, takes: readonly Parameter[], given: readonly Expr[]): Expr[] {
  const least = takes.filter(({ fallback, repeats }) => !fallback && !repeats).length;
  const most = takes.at(-1)?.repeats ? Infinity : takes.length;
  if (given.length < least || given.length > most) {
    const range = least === most ? "" : most === Infinity ? "at least " : `${least} to `;
    const count = plural(most === Infinity ? least : most, "argument");
    throw new WeftError("type", `${caller} takes ${range}${count}, but got ${given.length}.`);
  }
  const fallbacks = takes.slice(given.length).flatMap(({ fallback }) => fallback?.() ?? []);
  return given.concat(fallbacks).map((arg, i) => parameterAt(takes, i).accept(caller, arg));
}
