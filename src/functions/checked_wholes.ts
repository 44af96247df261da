import { formatDecimal, type Whole, wholeRange } from "../columns/mod.ts";
import { type CallExpr, describeExpr, inlineForm, type InlineValue } from "../expr/mod.ts";
import { WeftError } from "../support/mod.ts";
import { scaleOf, type Type, typeName } from "../types/mod.ts";

/** Source that is true when `value`, a JS number, is both safe and in the type's range. NaN is not. */
export function inRangeSource(value: string, type: Type): string {
  const [least, most] = wholeRange(type).map(Number);
  const limit = Number.MAX_SAFE_INTEGER;
  return `${value} >= ${Math.max(least, -limit)} && ${value} <= ${Math.min(most, limit)}`;
}

/** Source that gives `fast` when every value is a JS number, and NaN when one is a bigint. */
export function ifNumbersSource(values: readonly InlineValue[], fast: string): string {
  const wide = values.filter(({ type }) => inlineForm(type) === "wide");
  if (wide.length === 0) return fast;
  return `${wide.map(({ value }) => `typeof ${value} === "number"`).join(" && ")} ? ${fast} : NaN`;
}

/** A function that passes on a result of the call, or raises if its type cannot hold it. */
export function rangeChecker(call: CallExpr): (result: Whole) => Whole {
  const [least, most] = wholeRange(call.type);
  // Comparing a number with a bigint is slow.
  const [leastNumber, mostNumber] = [Number(least), Number(most)];
  return (result) => {
    if (typeof result === "number" && result >= leastNumber && result <= mostNumber) return result;
    if (result >= least && result <= most) return result;
    const text = formatDecimal(result, scaleOf(call.type));
    throw new WeftError(
      "overflow",
      `${describeExpr(call)} gives ${text}, which does not fit ${typeName(call.type)}. ` +
        "Cast its input to a wider type first.",
    );
  };
}
