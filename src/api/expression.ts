import type { Syntax } from "../expr/mod.ts";
import type { CountMode } from "../functions/mod.ts";
import { checkChoice, checkCount, checkOptionNames, preview, WeftError } from "../support/mod.ts";
import { resolveType, type TypeLike, type ValueOf } from "../types/mod.ts";
import { syntaxes, syntaxOf } from "./internals.ts";
import { builtinCall, describeSyntax } from "./operands.ts";
import type {
  AnyOperand,
  Comparable,
  Nullable,
  NullOf,
  Numeric,
  Operand,
  OperandValue,
  Typed,
  Untyped,
} from "./static_types.ts";
import { overSyntax, windowCall, type WindowOptions } from "./windows.ts";

type Numbers = Typed<Numeric | null | undefined>;
type Booleans = Typed<boolean | null | undefined>;

/**
 * A computation over columns. It does nothing until a frame's verb uses it, and that checks it at
 * once. `Value` is the JS type of its values, and `Name` the name of the column that it makes.
 */
export class Expression<Value = Untyped, Name extends string = string>
  implements Typed<Value, Name> {
  /** Carries the type parameters for the compiler. It does not exist at run time. */
  declare readonly "~types": { readonly value: Value; readonly name: Name };

  /** Expressions come from `col`, `lit` and other functions. */
  protected constructor() {}

  /** The same values under another name. */
  alias<const New extends string>(name: New): Expression<Value, New> {
    return wrapSyntax({ kind: "alias", name: checkName(name), input: syntaxOf(this)! });
  }

  /** Converts to another type. A value that does not fit is an error that names it. */
  cast<const To extends TypeLike>(type: To): Expression<CastValue<To> | NullOf<Value>, Name> {
    return call("cast", [this], resolveType(type));
  }

  /** Converts to another type. A value that does not fit becomes null. */
  tryCast<const To extends TypeLike>(type: To): Expression<CastValue<To> | null, Name> {
    return call("tryCast", [this], resolveType(type));
  }

  /** Whether the value is null. */
  isNull(): Expression<boolean, Name> {
    return call("isNull", [this]);
  }

  /** Whether there is a value. */
  notNull(): Expression<boolean, Name> {
    return call("notNull", [this]);
  }

  /** The value, or `fill` where it is null. `fill` is computed only for those rows. */
  fillNull<Fill extends Operand<Comparable<Value>>>(
    fill: Fill,
  ): Expression<NonNullable<Value> | NullOf<OperandValue<Fill>>, Name> {
    return call("fillNull", [this, fill]);
  }

  /** Whether the value equals one of `choices`. As in SQL, a null among them turns false into null. */
  isIn(choices: Iterable<Operand<Comparable<Value>>>): Expression<boolean | null, Name> {
    if (typeof choices === "string" || typeof choices?.[Symbol.iterator] !== "function") {
      throw new WeftError("type", `isIn() takes an array of values, not ${preview(choices)}.`);
    }
    return call("isIn", [this, ...choices]);
  }

  /** Whether the value is at least `least` and at most `most`. */
  between<Bound extends Operand<Comparable<Value>>>(
    least: Bound,
    most: Bound | Operand<Comparable<Value>>,
  ): Expression<Nullable<boolean, Value, Bound>, Name> {
    return call("between", [this, least, most]);
  }

  /** Whether the values are equal. NaN equals itself; null on either side gives null. */
  eq<Other extends Operand<Comparable<Value>>>(
    other: Other,
  ): Expression<Nullable<boolean, Value, Other>, Name> {
    return call("eq", [this, other]);
  }

  /** Whether the values differ. */
  ne<Other extends Operand<Comparable<Value>>>(
    other: Other,
  ): Expression<Nullable<boolean, Value, Other>, Name> {
    return call("ne", [this, other]);
  }

  /** Whether the value is less than `other`. NaN ranks above every number. */
  lt<Other extends Operand<Comparable<Value>>>(
    other: Other,
  ): Expression<Nullable<boolean, Value, Other>, Name> {
    return call("lt", [this, other]);
  }

  /** Whether the value is at most `other`. */
  le<Other extends Operand<Comparable<Value>>>(
    other: Other,
  ): Expression<Nullable<boolean, Value, Other>, Name> {
    return call("le", [this, other]);
  }

  /** Whether the value is greater than `other`. */
  gt<Other extends Operand<Comparable<Value>>>(
    other: Other,
  ): Expression<Nullable<boolean, Value, Other>, Name> {
    return call("gt", [this, other]);
  }

  /** Whether the value is at least `other`. */
  ge<Other extends Operand<Comparable<Value>>>(
    other: Other,
  ): Expression<Nullable<boolean, Value, Other>, Name> {
    return call("ge", [this, other]);
  }

  /** Like `eq`, but null equals null and differs from every value. */
  eqNullSafe(other: Operand<Comparable<Value>>): Expression<boolean, Name> {
    return call("eqNullSafe", [this, other]);
  }

  /** Whether both are true. False and null is false. */
  and<Other extends Operand<boolean>>(
    this: Booleans,
    other: Other,
  ): Expression<Nullable<boolean, Value, Other>, Name> {
    return call("and", [this, other]);
  }

  /** Whether either is true. True or null is true. */
  or<Other extends Operand<boolean>>(
    this: Booleans,
    other: Other,
  ): Expression<Nullable<boolean, Value, Other>, Name> {
    return call("or", [this, other]);
  }

  /** Whether exactly one is true. */
  xor<Other extends Operand<boolean>>(
    this: Booleans,
    other: Other,
  ): Expression<Nullable<boolean, Value, Other>, Name> {
    return call("xor", [this, other]);
  }

  /** The opposite. Null stays null. */
  not(this: Booleans): Expression<Nullable<boolean, Value>, Name> {
    return call("not", [this]);
  }

  /** `value` where this is true, and else `otherwise`. Each runs only on the rows that choose it. */
  ifElse<A extends AnyOperand, B extends AnyOperand>(
    this: Booleans,
    value: A,
    otherwise: B,
  ): Expression<OperandValue<A | B>, Name> {
    return call("when", [this, value, otherwise]);
  }

  /** The sum. Integers and decimals are exact, and overflow is an error. */
  add<Other extends Operand<number | bigint> | Numbers>(
    this: Numbers,
    other: Other,
  ): Expression<Value | OperandValue<Other>, Name> {
    return call("add", [this, other]);
  }

  /** The difference. */
  sub<Other extends Operand<number | bigint> | Numbers>(
    this: Numbers,
    other: Other,
  ): Expression<Value | OperandValue<Other>, Name> {
    return call("sub", [this, other]);
  }

  /** The product. */
  mul<Other extends Operand<number | bigint> | Numbers>(
    this: Numbers,
    other: Other,
  ): Expression<Value | OperandValue<Other>, Name> {
    return call("mul", [this, other]);
  }

  /** The quotient, rounded down. An integer zero as divisor gives null. */
  floorDiv<Other extends Operand<number | bigint> | Numbers>(
    this: Numbers,
    other: Other,
  ): Expression<Value | OperandValue<Other> | null, Name> {
    return call("floorDiv", [this, other]);
  }

  /** The remainder, with the sign of this value. An integer zero as divisor gives null. */
  mod<Other extends Operand<number | bigint> | Numbers>(
    this: Numbers,
    other: Other,
  ): Expression<Value | OperandValue<Other> | null, Name> {
    return call("mod", [this, other]);
  }

  /** The quotient as Float64. Dividing by zero gives an infinity or NaN. */
  div<Other extends Operand<number | bigint> | Numbers>(
    this: Numbers,
    other: Other,
  ): Expression<Nullable<number, Value, Other>, Name> {
    return call("div", [this, other]);
  }

  /** This value to the power of `other`, as Float64. */
  pow<Other extends Operand<number | bigint> | Numbers>(
    this: Numbers,
    other: Other,
  ): Expression<Nullable<number, Value, Other>, Name> {
    return call("pow", [this, other]);
  }

  /** The value with its sign turned round. */
  neg(this: Numbers): Expression<Value, Name> {
    return call("neg", [this]);
  }

  /** The value without its sign. */
  abs(this: Numbers): Expression<Value, Name> {
    return call("abs", [this]);
  }

  /** Whether the value is NaN. */
  isNan(this: Numbers): Expression<Nullable<boolean, Value>, Name> {
    return call("isNan", [this]);
  }

  /** The value, or `fill` where it is NaN. */
  fillNan<Fill extends Operand<number>>(
    this: Numbers,
    fill: Fill,
  ): Expression<Nullable<Value, never, Fill>, Name> {
    return call("fillNan", [this, fill]);
  }

  /** Counts a group's values (`"valid"`, the default), its nulls, or all its rows. */
  count(options: { mode?: "valid" | "null" | "all" } = {}): Expression<number, Name> {
    checkOptionNames("count()", options, ["mode"]);
    const mode = checkChoice<CountMode>("mode", options.mode ?? "valid", ["valid", "null", "all"]);
    return call("count", [this], mode);
  }

  /** A group's total, or null if it has no values. Integers are exact, and true counts as 1. */
  sum(this: Numbers | Booleans): Expression<Value extends boolean ? number : Value, Name> {
    return call("sum", [this]);
  }

  /** A group's average as Float64, or null if it has no values. */
  mean(this: Numbers | Booleans): Expression<Nullable<number, Value>, Name> {
    return call("mean", [this]);
  }

  /** A group's least value, or null if it has none. */
  min(): Expression<Value, Name> {
    return call("min", [this]);
  }

  /** A group's greatest value, or null if it has none. */
  max(): Expression<Value, Name> {
    return call("max", [this]);
  }

  /** One of a group's values, or null if it has none. */
  anyValue(): Expression<Value, Name> {
    return call("anyValue", [this]);
  }

  /** A group's values as a list, in the order of their rows and with their nulls. */
  aggList(): Expression<Value[], Name> {
    return call("aggList", [this]);
  }

  /** Computes an aggregate or a window function for each row, from the rows of its window. */
  over(window: WindowOptions = {}): Expression<Value, Name> {
    return wrapSyntax(overSyntax(syntaxOf(this)!, window));
  }

  /** The value `offset` rows earlier in the window, or `fallback` if there is no such row. */
  lag(offset = 1, fallback?: Operand<Comparable<Value>>): Expression<Value | null, Name> {
    return wrapSyntax(windowCall("lag", [this, fallback], checkCount("An offset", offset)));
  }

  /** The value `offset` rows later in the window, or `fallback` if there is no such row. */
  lead(offset = 1, fallback?: Operand<Comparable<Value>>): Expression<Value | null, Name> {
    return wrapSyntax(windowCall("lead", [this, fallback], checkCount("An offset", offset)));
  }

  /** The value in the first row of the window's frame. */
  firstValue(): Expression<Value | null, Name> {
    return wrapSyntax(windowCall("firstValue", [this]));
  }

  /** The value in the last row of the window's frame. */
  lastValue(): Expression<Value | null, Name> {
    return wrapSyntax(windowCall("lastValue", [this]));
  }

  /** The expression as text. */
  toString(): string {
    return describeSyntax(syntaxOf(this)!);
  }

  /** Refuses JS operators, which would compare or add the expression and not its values. */
  valueOf(): never {
    throw new WeftError(
      "type",
      "JS operators do not work on expressions. Use methods such as add(), gt() and eq().",
    );
  }

  /** What `console.log` prints. */
  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return this.toString();
  }
}

/** The JS type of a cast's result. After a SQL type name, every use compiles. */
export type CastValue<To> = unknown extends ValueOf<To> ? Untyped : ValueOf<To>;

/** The public form of some syntax. */
export function wrapSyntax<Result = Expression>(
  syntax: Syntax,
  prototype: object = Expression.prototype,
): Result {
  const expression = Object.create(prototype);
  syntaxes.set(expression, syntax);
  return expression;
}

/** An expression that calls a built-in function. Plain values among the arguments are literals. */
export function call<Result = Expression>(
  name: string,
  args: readonly unknown[],
  options?: unknown,
): Result {
  return wrapSyntax(builtinCall(name, args, options));
}

export function checkName(name: unknown): string {
  if (typeof name === "string") return name;
  throw new WeftError("type", `A column's name is text, not ${preview(name)}.`);
}
