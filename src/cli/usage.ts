import { quote, suggest } from "../support/mod.ts";

/** The command line itself is wrong. It ends the `weft` command with status 2. */
export class UsageError extends Error {}

/** A command line, taken apart. */
export interface ParsedArguments {
  readonly operands: string[];
  /** By name, without the dashes. */
  readonly options: Map<string, string>;
}

/** Reads `--name value` and `--name=value` for the given names. After `--` all are operands. */
export function parseArguments(args: readonly string[], names: readonly string[]): ParsedArguments {
  const parsed: ParsedArguments = { operands: [], options: new Map() };
  const rest = [...args];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const option = /^--([\w-]+)(?:=(.*))?$/s.exec(word);
    if (word === "--") parsed.operands.push(...rest.splice(0));
    else if (!option) parsed.operands.push(word);
    else parsed.options.set(known(option[1], names), option[2] ?? rest.shift() ?? missing(word));
  }
  return parsed;
}

function known(name: string, names: readonly string[]): string {
  if (names.includes(name)) return name;
  const advice = suggest(`--${name}`, names.map((other) => `--${other}`));
  throw new UsageError(`There is no option ${quote(`--${name}`)}. ${advice}`);
}

function missing(option: string): never {
  throw new UsageError(`The option ${option} needs a value.`);
}
