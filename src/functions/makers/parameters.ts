// The kinds of argument that built-ins take. Nulls and objects are cast to what is wanted.

import { isValid } from "../../columns/mod.ts";
import { describeExpr, type Expr, literal, literalValue } from "../../expr/mod.ts";
import { checkChoice, WeftError } from "../../support/mod.ts";
import { BINARY, FLOAT64, INT64, isInteger, STRING, type Type } from "../../types/mod.ts";
import { type Parameter, wrongType } from "../builtin.ts";
import { castTo, isUntyped, requireBoolean, requireNumber } from "../coercion.ts";

/** Takes the types that pass `test`. A null or an object becomes `usual`. */
export function parameter(wanted: string, usual: Type, test: (type: Type) => boolean): Parameter {
  return {
    accept(caller, given) {
      if (isUntyped(given)) return castTo(given, usual);
      if (test(given.type)) return given;
      throw wrongType(caller, wanted, given);
    },
  };
}

export const BOOLEAN: Parameter = { accept: requireBoolean };
export const NUMBER: Parameter = { accept: requireNumber };
/** Any number, as Float64. */
export const FLOAT: Parameter = {
  accept: (caller, given) => castTo(requireNumber(caller, given), FLOAT64),
};
export const INTEGER: Parameter = parameter("an integer", INT64, isInteger);
export const COUNT: Parameter = { ...INTEGER, isCount: true };
export const TEXT: Parameter = parameter("text", STRING, ({ kind }) => kind === "string");
export const BYTES: Parameter = parameter(
  "text or binary data",
  BINARY,
  ({ kind }) => kind === "string" || kind === "binary" || kind === "fixedSizeBinary",
);
/** Any value that has a text, as that text. */
export const PRINTABLE: Parameter = { accept: (_, given) => castTo(given, STRING) };

/** May be left out. `value`, if there is one, then stands in. */
export function optional(taken: Parameter, value?: unknown): Parameter {
  return { ...taken, fallback: () => value === undefined ? undefined : literal(value) };
}

/** Any number of arguments, from none up. */
export function repeated(taken: Parameter): Parameter {
  return { ...taken, repeats: true };
}

/** Must be a literal that is not null. */
export function constant(taken: Parameter): Parameter {
  return {
    ...taken,
    accept(caller, given) {
      const accepted = taken.accept(caller, given);
      if (accepted.kind === "literal" && isValid(accepted.value, 0)) return accepted;
      throw new WeftError(
        "type",
        `${caller} needs a constant in place of ${describeExpr(given)}. Give a plain value.`,
      );
    },
  };
}

/** One of some fixed words. `what` names it in errors. */
export function choice(what: string, words: readonly string[]): Parameter {
  return {
    accept(caller, given) {
      const word = constantOf<string>(constant(TEXT).accept(caller, given)).toLowerCase();
      return literal(checkChoice(`The ${what} of ${caller}`, word, words));
    },
  };
}

/** The JS value of an argument that is known to be a literal. */
export function constantOf<Value>(expr: Expr): Value {
  if (expr.kind !== "literal") throw new Error(`${describeExpr(expr)} is no longer a literal.`);
  return literalValue(expr) as Value;
}

/** The JS value of a literal, or undefined for a null or for any other expression. */
export function knownValue<Value>(expr: Expr | undefined): Value | undefined {
  return expr?.kind === "literal" ? literalValue(expr) as Value ?? undefined : undefined;
}
