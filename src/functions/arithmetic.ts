import {
  addWholes,
  floorDivideWholes,
  multiplyWholes,
  toWhole,
  type Whole,
} from "../columns/mod.ts";
import {
  addGuarded,
  allValid,
  type CallExpr,
  describeTyped,
  type Expr,
  type FunctionDefinition,
  type InlineCode,
  inlineResult,
  type InlineValue,
  literal,
  literalValue,
} from "../expr/mod.ts";
import { WeftError } from "../support/mod.ts";
import {
  asDecimal,
  commonType,
  decimalWith,
  FLOAT64,
  isFloat,
  MAX_DECIMAL_DIGITS,
  type TypeOfKind,
} from "../types/mod.ts";
import { ANY, builtin } from "./builtin.ts";
import { ifNumbersSource, inRangeSource, rangeChecker } from "./checked_wholes.ts";
import { adaptToNeighbours, castTo, requireNumber, unify } from "./coercion.ts";
import { isTimeLike, resolveTimeArithmetic, tickRatioOperands } from "./time/arithmetic.ts";

/** One operation in its three forms. */
interface Operation {
  /** On floats. */
  readonly float: (a: string, b: string) => string;
  /** On safe integers. It is exact whenever its result is safe, and never gives -0. */
  readonly safe: (a: string, b: string) => string;
  /** On integers of any size. */
  readonly exact: (a: Whole, b: Whole) => Whole;
  /** An integer zero on the right gives null. */
  readonly divides?: boolean;
  /** Types the call when its operands are decimals. */
  readonly decimals?: (args: Expr[]) => DecimalCall;
}

interface DecimalCall {
  readonly type: TypeOfKind<"decimal128">;
  readonly args: Expr[];
}

function operation(name: string, forms: Operation): FunctionDefinition {
  return builtin(name, {
    takes: forms.float.length === 1 ? [ANY] : [ANY, ANY],
    resolve(given) {
      if (given.some(isTimeLike)) return resolveTimeArithmetic(name, given);
      const args = adaptToNeighbours(given).map((arg) => requireNumber(name, arg));
      const type = args.map((arg) => arg.type).reduce((a, b) => commonType(a, b)!);
      if (type.kind === "decimal128" && forms.decimals) {
        const call = forms.decimals(args);
        // Only a type that was cut to the most digits can be too small.
        return { ...call, traits: { fallible: call.type.precision === MAX_DECIMAL_DIGITS } };
      }
      const traits = { fallible: !isFloat(type) && name !== "mod" };
      return { type, args: args.map((arg) => castTo(arg, type)), traits };
    },
    inline(code, args, call) {
      if (!isFloat(call.type)) return inlineWhole(code, args, call, forms);
      const source = forms.float(args[0].value, args[1]?.value);
      return inlineResult(
        code,
        call.type,
        args,
        call.type.kind === "float32" ? `Math.fround(${source})` : source,
      );
    },
  });
}

function inlineWhole(
  code: InlineCode,
  args: readonly InlineValue[],
  call: CallExpr,
  forms: Operation,
): InlineValue {
  const [a, b] = args.map((arg) => arg.value);
  const present = allValid(code, args);
  const valid = forms.divides ? code.define("valid", `${present} && ${b} !== 0`) : present;
  const check = rangeChecker(call);
  const exact = code.bind("exact", (x: Whole, y: Whole) => check(forms.exact(x, y)));
  const value = code.name(call.fn.name);
  code.add(`let ${value} = 0;`);
  addGuarded(code, valid, () =>
    code.add(
      `${value} = ${ifNumbersSource(args, forms.safe(a, b))};`,
      `if (!(${inRangeSource(value, call.type)})) ${value} = ${exact}(${
        args.map((arg) => arg.value).join(", ")
      });`,
    ));
  return { type: call.type, value, valid };
}

function decimalSum(given: Expr[]): DecimalCall {
  const args = unify("add", given);
  const { precision, scale } = asDecimal(args[0].type);
  return { type: decimalWith(precision - scale + 1, scale), args };
}

function decimalProduct(given: Expr[]): DecimalCall {
  const [a, b] = given.map((arg) => asDecimal(arg.type));
  const scale = a.scale + b.scale;
  if (scale > MAX_DECIMAL_DIGITS) {
    throw new WeftError(
      "type",
      `The product of ${given.map(describeTyped).join(" and ")} needs ${scale} decimal places, ` +
        `and ${MAX_DECIMAL_DIGITS} is the most. Cast one of them to fewer.`,
    );
  }
  const type = decimalWith(a.precision + b.precision - scale, scale);
  return { type, args: [castTo(given[0], a), castTo(given[1], b)] };
}

function floatOperation(
  name: string,
  source: (a: string, b: string) => string,
): FunctionDefinition {
  return builtin(name, {
    takes: [ANY, ANY],
    resolve(given) {
      const args = (name === "div" && tickRatioOperands(given)) || given;
      return { type: FLOAT64, args: args.map((arg) => castTo(requireNumber(name, arg), FLOAT64)) };
    },
    inline: (code, args) => inlineResult(code, FLOAT64, args, source(args[0].value, args[1].value)),
  });
}

export const add = operation("add", {
  float: (a, b) => `${a} + ${b}`,
  safe: (a, b) => `${a} + ${b}`,
  exact: addWholes,
  decimals: decimalSum,
});

export const sub = operation("sub", {
  float: (a, b) => `${a} - ${b}`,
  safe: (a, b) => `${a} - ${b}`,
  exact: (a, b) => addWholes(a, -b),
  decimals: decimalSum,
});

export const mul = operation("mul", {
  float: (a, b) => `${a} * ${b}`,
  safe: (a, b) => `${a} * ${b} + 0`,
  exact: multiplyWholes,
  decimals: decimalProduct,
});

export const floorDiv = operation("floorDiv", {
  float: (a, b) => `Math.floor(${a} / ${b})`,
  // The quotient of two safe integers never rounds across a whole number.
  safe: (a, b) => `Math.floor(${a} / ${b}) + 0`,
  exact: floorDivideWholes,
  divides: true,
  decimals: (args) => ({ type: decimalWith(MAX_DECIMAL_DIGITS, 0), args: unify("floorDiv", args) }),
});

export const mod = operation("mod", {
  float: (a, b) => `${a} % ${b}`,
  safe: (a, b) => `${a} % ${b} + 0`,
  exact: (a, b) => toWhole(BigInt(a) % BigInt(b)),
  divides: true,
});

const negation = operation("neg", {
  float: (a) => `-${a}`,
  safe: (a) => `0 - ${a}`,
  exact: (a) => -a,
});

/** A negated number stays a literal, since SQL writes `-1` so. */
export const neg: FunctionDefinition = {
  ...negation,
  resolve(args, options) {
    const [input] = args;
    const isPlain = args.length === 1 && input.kind === "literal" && input.adaptable;
    const value = isPlain && literalValue(input);
    if (typeof value === "number" && value !== 0) return { replacement: literal(-value) };
    return negation.resolve(args, options);
  },
};

export const abs = operation("abs", {
  float: (a) => `Math.abs(${a})`,
  safe: (a) => `Math.abs(${a})`,
  exact: (a) => a < 0 ? -a : a,
});

export const div = floatOperation("div", (a, b) => `${a} / ${b}`);

// IEEE 754 makes these cases 1, where JS gives NaN.
export const pow = floatOperation(
  "pow",
  (a, b) => `${a} === 1 || (${a} === -1 && Math.abs(${b}) === Infinity) ? 1 : Math.pow(${a}, ${b})`,
);
