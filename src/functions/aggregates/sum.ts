import { addWholes, formatDecimal, type Whole } from "../../columns/mod.ts";
import {
  type Accumulator,
  addGuarded,
  callOf,
  type Expr,
  type FunctionDefinition,
  type InlineCode,
  type InlineValue,
  type StateCode,
} from "../../expr/mod.ts";
import {
  decimalWith,
  FLOAT64,
  INT64,
  INTEGERS,
  isFloat,
  isInteger,
  MAX_DECIMAL_DIGITS,
  type Type,
  UINT64,
} from "../../types/mod.ts";
import { ANY, builtin } from "../builtin.ts";
import { ifNumbersSource, rangeChecker } from "../checked_wholes.ts";
import { castTo, requireNumber } from "../coercion.ts";
import { round } from "../math/rounding.ts";

/** A running total. Its state's first cell counts the values. */
interface Total extends Omit<Accumulator, "finish"> {
  read(code: InlineCode, state: StateCode): string;
}

/** Floats are added with their rounding errors kept apart, so that small values are not lost. */
const FLOAT_TOTAL: Total = {
  cellCount: 3,
  update(code, state, [input]) {
    addGuarded(code, input.valid, () => {
      code.add(`${state.cells[0]}++;`);
      addFloat(code, state, input.value);
    });
  },
  merge(code, state, { cells: [count, total, lost] }) {
    code.add(`${state.cells[0]} += ${count};`, `${state.cells[2]} += ${lost};`);
    addFloat(code, state, code.define("total", total));
  },
  read: (_code, { cells: [, total, lost] }) =>
    `(Number.isFinite(${total}) ? ${total} + ${lost} : ${total})`,
};

/** Integers are added as floats while that is exact. The rest is carried as a bigint. */
const WHOLE_TOTAL: Total = {
  cellCount: 2,
  update(code, state, [input]) {
    addGuarded(code, input.valid, () => {
      code.add(`${state.cells[0]}++;`);
      addWhole(code, state, input);
    });
  },
  merge(code, state, other) {
    code.add(`${state.cells[0]} += ${other.cells[0]};`);
    addWhole(code, state, {
      type: INT64,
      valid: "true",
      value: code.define("total", WHOLE_TOTAL.read(code, other)),
    });
  },
  read: (code, { cells, extras, key }) =>
    `${code.bind("withCarry", withCarry)}(${cells[1]}, ${extras}, ${key})`,
};

export const sum = builtin("sum", {
  traits: { role: "aggregate", fallible: true },
  takes: [ANY],
  resolve([given]) {
    if (given.type.kind === "duration") return { type: given.type };
    const input = summable("sum", given);
    return { type: sumType(input.type), args: [input] };
  },
  accumulator(call) {
    const total = isFloat(call.type) ? FLOAT_TOTAL : WHOLE_TOTAL;
    return {
      ...total,
      finish(code, state) {
        const check = isFloat(call.type) ? "" : code.bind("checkRange", rangeChecker(call));
        return finished(code, state, call.type, `${check}(${total.read(code, state)})`);
      },
    };
  },
});

export const mean: FunctionDefinition = builtin("mean", {
  traits: { role: "aggregate" },
  takes: [ANY],
  resolve([input]) {
    if (input.type.kind !== "duration") return { type: FLOAT64, args: [summable("mean", input)] };
    const ticks = callOf(round, [callOf(mean, [castTo(input, INT64)])]);
    return { replacement: castTo(castTo(ticks, INT64), input.type) };
  },
  accumulator({ args: [{ type }] }) {
    const total = isFloat(type) ? FLOAT_TOTAL : WHOLE_TOTAL;
    const toFloat = type.kind === "decimal128"
      ? (whole: Whole) => Number(formatDecimal(whole, type.scale))
      : Number;
    return {
      ...total,
      finish: (code, state) =>
        finished(
          code,
          state,
          FLOAT64,
          `${code.bind("toFloat", toFloat)}(${total.read(code, state)}) / ${state.cells[0]}`,
        ),
    };
  },
});

/** A Boolean counts as 0 or 1. */
export function summable(caller: string, input: Expr): Expr {
  return input.type.kind === "bool"
    ? castTo(input, { kind: "int8" })
    : requireNumber(caller, input);
}

export function sumType(input: Type): Type {
  if (input.kind === "decimal128") return decimalWith(MAX_DECIMAL_DIGITS, input.scale);
  if (!isInteger(input)) return FLOAT64;
  return input.kind === "bigint" ? input : INTEGERS[input.kind].signed ? INT64 : UINT64;
}

function finished(code: InlineCode, state: StateCode, type: Type, source: string): InlineValue {
  return {
    type,
    valid: code.define("valid", `${state.cells[0]} > 0`),
    value: code.define("result", source),
  };
}

function addFloat(code: InlineCode, { cells: [, total, lost] }: StateCode, value: string): void {
  const before = code.define("before", total);
  const after = code.define("after", `${before} + ${value}`);
  // Knuth's two-sum finds the rounding error without a branch.
  const added = code.define("added", `${after} - ${before}`);
  code.add(
    `${lost} += (${before} - (${after} - ${added})) + (${value} - ${added});`,
    `${total} = ${after};`,
  );
}

function addWhole(
  code: InlineCode,
  { cells: [, total], extras, key }: StateCode,
  input: InlineValue,
): void {
  const after = code.define("after", ifNumbersSource([input], `${total} + ${input.value}`));
  code.add(
    `if (Math.abs(${after}) <= ${Number.MAX_SAFE_INTEGER}) ${total} = ${after};`,
    "else {",
    `${code.bind("carry", carry)}(${extras}, ${key}, ${total}, ${input.value});`,
    `${total} = 0;`,
    "}",
  );
}

function carry(extras: Map<number, Whole>, key: number, total: number, value: Whole): void {
  extras.set(key, addWholes(withCarry(total, extras, key), value));
}

function withCarry(total: number, extras: Map<number, Whole>, key: number): Whole {
  return extras.size === 0 ? total : addWholes(total, extras.get(key) ?? 0);
}
