// Aggregates whose result is the value of one row, chosen by its place.

import { type Column, isValid, takeColumn } from "../../columns/mod.ts";
import {
  type Accumulator,
  addGuarded,
  type FunctionDefinition,
  type GroupedInput,
  type InlineCode,
  inlineForm,
  type InlineValue,
  type StateCode,
} from "../../expr/mod.ts";
import type { Type } from "../../types/mod.ts";
import { ANY, builtin } from "../builtin.ts";

/** What a state's first cell says of its value: none yet, null, in the second cell, or in the extras. */
const [EMPTY, NULL, IN_CELL, IN_EXTRAS] = [0, 1, 2, 3];
const NO_BYTES = new Uint8Array(0);

interface Choice {
  readonly takesLast: boolean;
  readonly skipsNulls: boolean;
}

function store(
  code: InlineCode,
  { cells: [status, held], extras, key }: StateCode,
  input: InlineValue,
): void {
  const { type, value, valid, start, end } = input;
  const form = inlineForm(type);
  const apart = (source: string): string =>
    `{ ${status} = ${IN_EXTRAS}; ${extras}.set(${key}, ${source}); }`;
  code.add(`if (!${valid}) ${status} = ${NULL};`);
  if (form === "wide") code.add(`else if (typeof ${value} === "bigint") ${apart(value)}`);
  if (form === "bytes") code.add(`else ${apart(`${value}.slice(${start}, ${end})`)}`);
  else code.add(`else { ${status} = ${IN_CELL}; ${held} = ${value}; }`);
}

function load(
  code: InlineCode,
  { cells: [status, held], extras, key }: StateCode,
  type: Type,
): InlineValue {
  const form = inlineForm(type);
  const near = form === "bytes"
    ? code.bind("noBytes", NO_BYTES)
    : form === "bool"
    ? `${held} !== 0`
    : held;
  const value = code.define("held", `${status} === ${IN_EXTRAS} ? ${extras}.get(${key}) : ${near}`);
  const valid = code.define("valid", `${status} > ${NULL}`);
  return { type, value, valid, start: "0", end: `${value}.length` };
}

function accumulator(type: Type, { takesLast, skipsNulls }: Choice): Accumulator {
  const offer = (code: InlineCode, state: StateCode, input: InlineValue): void => {
    const isWanted = takesLast ? "true" : `${state.cells[0]} === ${EMPTY}`;
    addGuarded(
      code,
      skipsNulls ? `${isWanted} && ${input.valid}` : isWanted,
      () => store(code, state, input),
    );
  };
  return {
    cellCount: 2,
    update: (code, state, [input]) => offer(code, state, input),
    merge: (code, state, other) =>
      addGuarded(
        code,
        `${other.cells[0]} !== ${EMPTY}`,
        () => offer(code, state, load(code, other, type)),
      ),
    finish: (code, state) => load(code, state, type),
  };
}

function positional(name: string, choice: Choice, ordered = true): FunctionDefinition {
  const pick = ({ args: [column], bounds, memory }: GroupedInput): Column => {
    const step = choice.takesLast ? -1 : 1;
    const rows = bounds.slice(1).map((end, group) => {
      for (
        let row = choice.takesLast ? end - 1 : bounds[group];
        row >= bounds[group] && row < end;
        row += step
      ) {
        if (!choice.skipsNulls || isValid(column, row)) return row;
      }
      return -1;
    });
    return takeColumn(column, rows, memory, true);
  };
  return builtin(name, {
    traits: { role: "aggregate", ordered },
    takes: [ANY],
    resolve: ([{ type }]) => ({ type }),
    accumulator: ({ type }) => inlineForm(type) === null ? null : accumulator(type, choice),
    openAggregate: ({ type }) => ({
      stateType: type,
      reduce: pick,
      combine: pick,
      finalize: (states) => states,
    }),
  });
}

export const first = positional("first", { takesLast: false, skipsNulls: false });
export const last = positional("last", { takesLast: true, skipsNulls: false });
export const firstNotNull = positional("firstNotNull", { takesLast: false, skipsNulls: true });
export const lastNotNull = positional("lastNotNull", { takesLast: true, skipsNulls: true });

/** A value of the group that is not null, if it has one. */
export const anyValue = positional("anyValue", { takesLast: false, skipsNulls: true }, false);
