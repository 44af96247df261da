import { HEAP, toWhole, type Whole, wholeRange } from "../../columns/mod.ts";
import {
  addGuarded,
  type CallExpr,
  describeExpr,
  describeTyped,
  type Expr,
  type FunctionDefinition,
  type InlineCode,
  inlineResult,
  type InlineValue,
} from "../../expr/mod.ts";
import { preview, WeftError } from "../../support/mod.ts";
import { isFloat, isInteger, isNumeric, sameType, type Type, typeName } from "../../types/mod.ts";
import { ANY, builtin } from "../builtin.ts";
import { ifNumbersSource, inRangeSource } from "../checked_wholes.ts";
import { findCaster, type OnMisfit } from "./cast_column.ts";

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
      const type = options as Type;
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
    inlines({ args: [{ type: from }], type: to }) {
      const isPlain = (type: Type): boolean => isInteger(type) || isFloat(type);
      return (isPlain(from) || from.kind === "bool") && isPlain(to) &&
        !(from.kind === "float64" && to.kind === "float32");
    },
    inline: (code, [input], call) =>
      inlineNumberCast(code, input, call.type, raises, misfitHandler(call)),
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

function alwaysFits(from: Type, to: Type): boolean {
  if (from.kind === "null") return true;
  if (from.kind === "bool") return isInteger(to) || isFloat(to) || to.kind === "string";
  if (!isNumeric(from)) return false;
  if (to.kind === "float32") return from.kind !== "float64";
  if (to.kind === "float64" || to.kind === "string" || to.kind === "bool") return true;
  if (!isInteger(from) || !isInteger(to)) return false;
  const [[fromLeast, fromMost], [toLeast, toMost]] = [wholeRange(from), wholeRange(to)];
  return fromLeast >= toLeast && fromMost <= toMost;
}

function inlineNumberCast(
  code: InlineCode,
  input: InlineValue,
  type: Type,
  raises: boolean,
  onMisfit: OnMisfit,
): InlineValue {
  if (input.type.kind === "bool") {
    return inlineResult(code, type, [input], `${input.value} ? 1 : 0`);
  }
  if (isFloat(type)) {
    const number = `typeof ${input.value} === "number" ? ${input.value} : Number(${input.value})`;
    return inlineResult(
      code,
      type,
      [input],
      type.kind === "float32" ? `Math.fround(${number})` : number,
    );
  }
  if (alwaysFits(input.type, type)) return { ...input, type };

  const [least, most] = wholeRange(type);
  const exact = code.bind("castExactly", (value: Whole): Whole | null => {
    const whole = typeof value === "bigint"
      ? value
      : Number.isFinite(value)
      ? BigInt(Math.trunc(value))
      : null;
    if (whole !== null && whole >= least && whole <= most) return toWhole(whole);
    onMisfit(value, type);
    return null;
  });
  const value = code.name("cast");
  const valid = raises ? input.valid : code.name("valid");
  const fast = isFloat(input.type)
    ? `Math.trunc(${input.value}) + 0`
    : ifNumbersSource([input], input.value);
  code.add(`let ${value} = 0;`);
  if (!raises) code.add(`let ${valid} = ${input.valid};`);
  addGuarded(code, input.valid, () => {
    code.add(`${value} = ${fast};`, `if (!(${inRangeSource(value, type)})) {`);
    const whole = code.define("whole", `${exact}(${input.value})`);
    if (!raises) code.add(`${valid} = ${whole} !== null;`);
    code.add(`${value} = ${whole} ?? 0;`, "}");
  });
  return { type, value, valid };
}
