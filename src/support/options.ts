import { WeftError } from "./errors.ts";
import { preview, quote, suggest } from "./wording.ts";

/** Refuses an option that `caller` does not have: ignoring a misspelt one is silently wrong. */
export function checkOptionNames(caller: string, options: unknown, known: readonly string[]): void {
  if (typeof options !== "object" || options === null || Array.isArray(options)) {
    throw new WeftError(
      "type",
      `${caller} takes its options as an object, not ${preview(options)}.`,
    );
  }
  for (const name of Object.keys(options)) {
    if (known.includes(name)) continue;
    throw new WeftError("type", `${caller} has no option ${quote(name)}. ${suggest(name, known)}`);
  }
}

/** Returns `value` if it is one of `choices`. `what` names it in the error. */
export function checkChoice<T extends string>(
  what: string,
  value: unknown,
  choices: readonly T[],
): T {
  if (choices.includes(value as T)) return value as T;
  const listed = choices.map(quote).join(", ");
  throw new WeftError("type", `${what} must be one of ${listed}, not ${preview(value)}.`);
}

/** Returns `value` if it is a whole number of at least `least`. `what` names it in the error. */
export function checkCount(what: string, value: unknown, least = 0): number {
  if (typeof value === "number" && Number.isSafeInteger(value) && value >= least) return value;
  throw new WeftError(
    "type",
    `${what} must be a whole number of at least ${least}, not ${preview(value)}.`,
  );
}

/** Returns `value` if it is a boolean. `what` names it in the error. */
export function checkFlag(what: string, value: unknown): boolean {
  if (typeof value === "boolean") return value;
  throw new WeftError("type", `${what} must be true or false, not ${preview(value)}.`);
}
