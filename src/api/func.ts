import { preview, WeftError } from "../support/mod.ts";
import type { TypeLike, ValueOf } from "../types/mod.ts";
import {
  type ArgumentList,
  checkUdfOptions,
  defineRowFunction,
  DIRECT_CALL,
  type FuncOptions,
  registerUdf,
  type RowFunction,
  type UdfContext,
} from "../udf/mod.ts";
import { type Expression, wrapSyntax } from "./expression.ts";
import { syntaxOf } from "./internals.ts";
import type { NullOf, OperandValue, Typed, Untyped } from "./static_types.ts";

/** A value as a function may give it: nulls anywhere, and a number or a bigint for either. */
export type Givable<Value> =
  | null
  | undefined
  | (Value extends number | bigint ? number | bigint
    : Value extends `${number}` ? string | number
    : Value extends string | boolean | Date | ArrayBufferView | Map<unknown, unknown> ? Value
    : Value extends readonly (infer Item)[] ? ArrayLike<Givable<Item>> & object
    : Value extends object ? { readonly [Name in keyof Value]?: Givable<Value[Name]> }
    : unknown);

/** What a plain, async or generator function may return for a column of `Value`. */
export type Outcome<Value> =
  | Givable<Value>
  | PromiseLike<Givable<Value>>
  | Generator<Givable<Value>, unknown, undefined>
  | AsyncGenerator<Givable<Value>, unknown, undefined>;

/** The values that a function gives. A generator's row can be null. */
export type Given<Result> = Result extends Generator<infer Item> | AsyncGenerator<infer Item>
  ? Item | null
  : Awaited<Result>;

/** The values of a function's column. */
export type ColumnValue<Returns, Result> = [Returns] extends [never] ? Untyped
  : unknown extends ValueOf<Returns> ? Untyped
  : ValueOf<Returns> | NullOf<Given<Result>>;

/** The name of the first expression among a call's arguments. */
export type FirstName<Args> = Args extends readonly [infer First, ...infer Rest]
  ? First extends Typed<unknown, infer Name> ? Name : FirstName<Rest>
  : string;

/** What `func` returns. */
export interface Func<Params extends unknown[], Result, Value> {
  /** With an expression among its arguments it gives an expression, and with none it just runs. */
  <Args extends { [I in keyof Params]: Params[I] | Typed<Params[I] | null | undefined> }>(
    ...args: Args & unknown[]
  ): [Extract<Args[number & keyof Args], Typed>] extends [never] ? Result
    : Expression<
      Value | NullOf<OperandValue<Extract<Args[number & keyof Args], Typed>>>,
      FirstName<Args>
    >;
}

/**
 * Makes a function of values into a function of columns. It may be plain, async, a generator or an
 * async generator; a generator gives a row for each value that it yields.
 *
 * ```ts
 * const double = func((x: number) => x * 2, { returns: Number });
 * double(col("x")); // an expression
 * double(21); // 42
 * ```
 */
export function func<
  Params extends unknown[],
  Result extends [Returns] extends [never] ? unknown : Outcome<ValueOf<Returns>>,
  const Returns extends TypeLike = never,
>(
  fn: (this: UdfContext, ...args: Params) => Result,
  options: FuncOptions<Returns> = {},
): Func<Params, Result, ColumnValue<Returns, Result>> {
  if (typeof fn !== "function") {
    throw new WeftError("type", `func() takes a function, not ${preview(fn)}.`);
  }
  const definition = defineRowFunction(
    fn as RowFunction,
    checkUdfOptions("func()", fn.name, options),
  );
  const callable = (...given: Params): unknown => {
    if (!given.some(syntaxOf)) return fn.apply(DIRECT_CALL, given);
    const list: ArgumentList = given.map((value) => syntaxOf(value) ? null : { value });
    return wrapSyntax({
      kind: "call",
      definition,
      args: given.flatMap((value) => syntaxOf(value) ?? []),
      options: list,
    });
  };
  registerUdf(callable, definition);
  return callable as Func<Params, Result, ColumnValue<Returns, Result>>;
}
