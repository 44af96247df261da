// Aggregates that combine two values at a time into one of the same type.

import { type Accumulator, addGuarded, type FunctionDefinition } from "../../expr/mod.ts";
import { BOOLEAN, builtin, FLOAT, type Parameter } from "../makers/mod.ts";

/** The cells hold whether a value was seen, and the result so far, a Boolean as 0 or 1. */
function fold(name: string, input: Parameter, operator: string): FunctionDefinition {
  const step = ([seen, result]: readonly string[], value: string): string[] => [
    `${result} = ${seen} === 0 ? +${value} : ${result} ${operator} +${value};`,
    `${seen} = 1;`,
  ];
  return builtin(name, {
    traits: { role: "aggregate" },
    takes: [input],
    resolve: ([{ type }]) => ({ type }),
    accumulator: ({ type }): Accumulator => ({
      cellCount: 2,
      update: (code, { cells }, [{ valid, value }]) =>
        addGuarded(code, valid, () => code.add(...step(cells, value))),
      merge: (code, { cells }, { cells: [seen, result] }) =>
        addGuarded(code, `${seen} !== 0`, () => code.add(...step(cells, result))),
      finish: (code, { cells: [seen, result] }) => ({
        type,
        valid: code.define("valid", `${seen} !== 0`),
        value: code.define(name, type.kind === "bool" ? `${result} !== 0` : result),
      }),
    }),
  });
}

export const boolAnd = fold("boolAnd", BOOLEAN, "&");
export const boolOr = fold("boolOr", BOOLEAN, "|");
export const product = fold("product", FLOAT, "*");
