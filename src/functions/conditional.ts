import { callOf, type Expr, type FunctionDefinition, inlineResult, literal } from "../expr/mod.ts";
import { BOOL, isFloat, OBJECT } from "../types/mod.ts";
import { builtin } from "./builtin.ts";
import { castTo, requireBoolean, requireNumber, unify } from "./coercion.ts";

export const isNull = builtin("isNull", {
  resolve: () => ({ type: BOOL }),
  inline: (code, [input]) => inlineResult(code, BOOL, [], `!${input.valid}`),
});

export const notNull = builtin("notNull", {
  resolve: () => ({ type: BOOL }),
  inline: (_code, [input]) => ({ type: BOOL, valid: "true", value: input.valid }),
});

export const isNan = builtin("isNan", {
  resolve: ([input]) => ({ type: BOOL, args: [requireNumber("isNan", input)] }),
  inline: (code, args) => inlineResult(code, BOOL, args, `${args[0].value} !== ${args[0].value}`),
});

/** Its arguments are condition, value, condition, value and so on, then perhaps a fallback. */
export const when = builtin("when", {
  resolve(given) {
    const args = given.length % 2 === 0 ? [...given, literal(null)] : given;
    const isValue = (i: number): boolean => i % 2 === 1 || i === args.length - 1;
    const conditions = args.filter((_, i) => !isValue(i)).map((arg) => requireBoolean("when", arg));
    const values = unifyBranches("when", args.filter((_, i) => isValue(i)));
    return { replacement: firstChosen(conditions, values) };
  },
});

export const coalesce = firstPresent("coalesce");
export const fillNull = firstPresent("fillNull");

export const fillNan = builtin("fillNan", {
  resolve([given, fill]) {
    const input = requireNumber("fillNan", given);
    return {
      replacement: isFloat(input.type)
        ? callOf(when, [callOf(isNan, [input]), fill, input])
        : input,
    };
  },
});

function firstPresent(name: string): FunctionDefinition {
  return builtin(name, {
    resolve(args) {
      const values = unifyBranches(name, args);
      return {
        replacement: firstChosen(
          values.slice(0, -1).map((value) => callOf(notNull, [value])),
          values,
        ),
      };
    },
  });
}

/** Choosing between values is no typed use, so one object branch makes the result an object. */
function unifyBranches(caller: string, values: readonly Expr[]): Expr[] {
  if (!values.some((value) => value.type.kind === "object")) return unify(caller, values);
  return values.map((value) => castTo(value, OBJECT));
}

function firstChosen(conditions: Expr[], values: Expr[]): Expr {
  return conditions.reduceRight<Expr>(
    (otherwise, condition, i) => ({
      kind: "if",
      type: otherwise.type,
      condition,
      value: values[i],
      otherwise,
    }),
    values[conditions.length],
  );
}
