import { compareBytes } from "../columns/mod.ts";
import {
  callOf,
  type Expr,
  type FunctionDefinition,
  type InlineCode,
  inlineForm,
  inlineResult,
  type InlineValue,
} from "../expr/mod.ts";
import { BOOL, isInteger } from "../types/mod.ts";
import { ANY, builtin } from "./builtin.ts";
import { adaptToNeighbours, unify } from "./coercion.ts";
import { asKey } from "./key_bytes.ts";
import { and } from "./logic.ts";
import { holdsAt } from "./text/utf8.ts";

/** Source that is true when two values of one form are equal. NaN equals itself. */
export function equalSource(code: InlineCode, a: InlineValue, b: InlineValue): string {
  const [x, y] = [a.value, b.value];
  switch (inlineForm(a.type)) {
    case "float":
      return `(${x} === ${y} || (${x} !== ${x} && ${y} !== ${y}))`;
    case "bytes":
      return `(${a.end} - ${a.start} === ${b.end} - ${b.start} && ` +
        `${code.bind("holdsAt", holdsAt)}(${x}, ${a.start}, ${y}, ${b.start}, ${b.end}))`;
    default:
      return `(${x} === ${y})`;
  }
}

/** Source that is true when `a` sorts before `b`. NaN sorts after every number. */
export function lessSource(code: InlineCode, a: InlineValue, b: InlineValue): string {
  const [x, y] = [a.value, b.value];
  switch (inlineForm(a.type)) {
    case "float":
      return `(${x} < ${y} || (${y} !== ${y} && ${x} === ${x}))`;
    case "bytes":
      return `(${orderSource(code, a, b)} < 0)`;
    default:
      return `(${x} < ${y})`;
  }
}

/** Source that is negative, zero or positive, as two ranges of bytes sort. */
export function orderSource(code: InlineCode, a: InlineValue, b: InlineValue): string {
  const ranges = [a, b].flatMap(({ value, start, end }) => [value, start, end]);
  return `${code.bind("compareBytes", compareBytes)}(${ranges.join(", ")})`;
}

function comparable(caller: string, given: readonly Expr[]): Expr[] {
  const args = adaptToNeighbours(given);
  // JS compares integers of any two widths and signs exactly, so they need no cast.
  return args.every((arg) => isInteger(arg.type)) ? args : unify(caller, args).map(asKey);
}

function comparison(name: string, source: typeof equalSource): FunctionDefinition {
  return builtin(name, {
    takes: [ANY, ANY],
    resolve: (args) => ({ type: BOOL, args: comparable(name, args) }),
    inline: (code, args) => inlineResult(code, BOOL, args, source(code, args[0], args[1])),
  });
}

export const eq = comparison("eq", equalSource);
export const ne = comparison("ne", (code, a, b) => `!${equalSource(code, a, b)}`);
export const lt = comparison("lt", lessSource);
export const gt = comparison("gt", (code, a, b) => lessSource(code, b, a));
export const le = comparison("le", (code, a, b) => `!${lessSource(code, b, a)}`);
export const ge = comparison("ge", (code, a, b) => `!${lessSource(code, a, b)}`);

export const eqNullSafe = builtin("eqNullSafe", {
  takes: [ANY, ANY],
  resolve: (args) => ({ type: BOOL, args: comparable("eqNullSafe", args) }),
  inline(code, [a, b]) {
    const source = `${a.valid} && ${b.valid} ? ${
      equalSource(code, a, b)
    } : ${a.valid} === ${b.valid}`;
    return inlineResult(code, BOOL, [], source);
  },
});

export const between = builtin("between", {
  takes: [ANY, ANY, ANY],
  resolve: ([value, least, most]) => ({
    replacement: callOf(and, [callOf(ge, [value, least]), callOf(le, [value, most])]),
  }),
});
