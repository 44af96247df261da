import { buildColumn, HEAP, valueReader, type Whole } from "../../columns/mod.ts";
import {
  type CallExpr,
  describeExpr,
  describeTyped,
  type Expr,
  type FunctionDefinition,
} from "../../expr/mod.ts";
import { preview, WeftError } from "../../support/mod.ts";
import { sameType, type Type, typeName } from "../../types/mod.ts";
import { ANY, builtin } from "../builtin.ts";
import { findCaster, type OnMisfit, storedType } from "./cast_column.ts";
import { alwaysFits, canCastInline, inlineCast } from "./inline_cast.ts";

export { castColumn } from "./cast_column.ts";

/** Its option is the target type. A value that does not fit raises. */
export const cast = castFunction("cast", true);

/** Its option is the target type. A value that does not fit gives null. */
export const tryCast = castFunction("tryCast", false);

function castFunction(name: string, raises: boolean): FunctionDefinition {
  const misfitHandler = (call: CallExpr): OnMisfit => (value, target) => {
    if (raises) throw castError(call.args[0], value, target);
  };
  return builtin(name, {
    takes: [ANY],
    resolve([input], options) {
      const type = options as Type | undefined;
      if (!type) throw new WeftError("type", `${name} needs the type to cast to.`);
      const caster = findCaster(input.type, type);
      if (!caster) {
        throw new WeftError(
          "type",
          `There is no cast from ${describeTyped(input)} to ${
            typeName(type)
          }. Convert it with apply().`,
        );
      }
      if (input.kind === "literal") {
        let fits = true;
        const value = caster(input.value, HEAP, () => fits = false);
        // One that does not fit raises only if a row reaches it.
        if (fits) return { replacement: { kind: "literal", type, value, adaptable: false } };
      }
      if (sameType(input.type, type)) return { replacement: input };
      return { type, traits: { fallible: raises && !alwaysFits(input.type, type) } };
    },
    inlines: ({ args, type }) => canCastInline(args[0].type, type),
    inline: (code, [input], call) =>
      inlineCast(code, input, call.type, raises, (stored) => {
        if (raises) throw castError(call.args[0], shownValue(stored, input.type), call.type);
      }),
    openKernel(call) {
      const caster = findCaster(call.args[0].type, call.type)!;
      return { call: ({ args, memory }) => caster(args[0], memory, misfitHandler(call)) };
    },
  });
}

function castError(input: Expr, value: unknown, target: Type): WeftError {
  const advice = input.type.kind === "object"
    ? "If it comes from a function, give that its type with `returns`."
    : "Use tryCast() to get null instead.";
  return new WeftError(
    "cast",
    `Cannot cast ${preview(value)} in ${describeExpr(input)} to ${typeName(target)}. ${advice}`,
  );
}

/** The JS value of a stored one. */
function shownValue(stored: Whole, type: Type): unknown {
  return valueReader({ ...buildColumn(storedType(type), [stored]), type })(0);
}
