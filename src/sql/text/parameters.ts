import { isPlainObject, plural, preview, suggest } from "../../support/mod.ts";
import { sqlError } from "../errors.ts";
import type { Token } from "./tokens.ts";

/** Values by position, for `$1` and `?`, or by name, for `$name`. */
export type Parameters = readonly unknown[] | Readonly<Record<string, unknown>>;

/** The value of each parameter in the text. */
export function bindParameters(tokens: readonly Token[], given: Parameters): Map<Token, unknown> {
  if (!Array.isArray(given) && !isPlainObject(given)) {
    throw sqlError(undefined, `params is an array or an object, not ${preview(given)}.`);
  }
  const values = new Map(
    Array.isArray(given)
      ? Array.from(given, (value, i): [string, unknown] => [`$${i + 1}`, value])
      : Object.entries(given).map(([name, value]): [string, unknown] => [`$${name}`, value]),
  );
  const parameters = tokens.filter(({ kind }) => kind === "parameter");
  const unnamed = parameters.filter(({ text }) => text === "?").length;
  if (unnamed > 0 && unnamed < parameters.length) {
    throw sqlError(parameters[0], "The query mixes ? with $ parameters. Use one kind.");
  }
  const names = parameters.map(({ text }, i) => unnamed > 0 ? `$${i + 1}` : text);
  const bound = new Map(parameters.map((token, i) => {
    if (values.has(names[i])) return [token, values.get(names[i])];
    const advice = values.size > 0 ? suggest(names[i], [...values.keys()]) : "Give it in params.";
    throw sqlError(token, `The parameter ${names[i]} has no value. ${advice}`);
  }));
  if (Array.isArray(given) && new Set(names).size < given.length) {
    const used = new Set(names).size;
    throw sqlError(
      undefined,
      `params has ${plural(given.length, "value")}, but the query uses ${used}.`,
    );
  }
  return bound;
}

/** A template's text with `$1`, `$2` and so on in its gaps, and where each of those starts. */
export function joinTemplate(parts: readonly string[]): { text: string; gaps: number[] } {
  const gaps: number[] = [];
  const text = parts.reduce((text, part) => `${text}$${gaps.push(text.length)}${part}`);
  return { text, gaps };
}

/** Refuses a template whose gaps are not exactly its parameters. */
export function checkGaps(tokens: readonly Token[], gaps: readonly number[]): void {
  const parameters = tokens.filter(({ kind }) => kind === "parameter");
  for (let i = 0; i < Math.max(gaps.length, parameters.length); i++) {
    const token = parameters[i];
    if (token?.start === gaps[i] && token.text === `$${i + 1}`) continue;
    if (token && token.start < (gaps[i] ?? Infinity)) {
      throw sqlError(token, `A template takes its values as \${value}, not as ${token.text}.`);
    }
    throw sqlError(
      gaps[i],
      "A template's value is never SQL text, so it cannot be part of quotes, a name or a comment. " +
        "Let it stand by itself, as in: name like ${pattern} || '%'.",
    );
  }
}
