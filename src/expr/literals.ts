import {
  buildColumn,
  columnFromValues,
  copyColumn,
  HEAP,
  isValid,
  Misfit,
  parseDecimal,
  temporalKind,
  valueReader,
} from "../columns/mod.ts";
import { isNumeric, MAX_DECIMAL_DIGITS, sameType, type Type, UINT64 } from "../types/mod.ts";
import type { ColumnExpr, Expr, LiteralExpr } from "./expr.ts";

export function columnExpr({ name, type }: { name: string; type: Type }): ColumnExpr {
  return { kind: "column", name, type };
}

/** A constant. Without a type it takes the inferred one, until it meets a neighbour. */
export function literal(value: unknown, type?: Type): LiteralExpr {
  const column = copyColumn(
    columnFromValues([value], "This literal", type ?? wideType(value)),
    HEAP,
  );
  // A `Temporal` value would lose its nanoseconds on the way through `Date`.
  const adaptable = type === undefined && temporalKind(value) === undefined;
  return { kind: "literal", type: column.type, value: column, adaptable };
}

/** The type of an integer that Int64 does not hold. */
function wideType(value: unknown): Type | undefined {
  if (typeof value !== "bigint" || BigInt.asIntN(64, value) === value) return undefined;
  const decimal: Type = { kind: "decimal128", precision: MAX_DECIMAL_DIGITS, scale: 0 };
  return BigInt.asUintN(64, value) === value ? UINT64 : decimal;
}

/** A literal's JS value. */
export function literalValue(expr: LiteralExpr): unknown {
  return valueReader(expr.value)(0);
}

/** The literal in its neighbour's type if it fits there. Any other expression stays as it is. */
export function adaptLiteral(expr: Expr, neighbour: Type): Expr {
  if (expr.kind !== "literal" || !expr.adaptable || !isValid(expr.value, 0)) return expr;
  if (neighbour.kind === "object" || sameType(expr.type, neighbour)) return expr;
  const value = literalValue(expr);
  for (const type of candidateTypes(value, neighbour)) {
    try {
      return { kind: "literal", type, value: buildColumn(type, [value]), adaptable: false };
    } catch (error) {
      if (!(error instanceof Misfit)) throw error;
    }
  }
  return expr;
}

function candidateTypes(value: unknown, neighbour: Type): Type[] {
  if (typeof value === "string" && isNumeric(neighbour)) return [];
  if (neighbour.kind === "decimal128") return smallestDecimal(value);
  if (
    neighbour.kind === "float32" && Number.isInteger(value) &&
    Math.fround(value as number) !== value
  ) {
    return [];
  }
  // A literal that is finer than the column keeps its precision, and the column is widened.
  const units = ["ms", "us", "ns"] as const;
  if (neighbour.kind === "date") {
    return [neighbour, ...units.map((unit): Type => ({ kind: "timestamp", unit, zone: null }))];
  }
  return "unit" in neighbour
    ? [neighbour, ...units.map((unit) => ({ ...neighbour, unit }))]
    : [neighbour];
}

/** A number keeps its own digits beside a decimal, so that a product gains no needless ones. */
function smallestDecimal(value: unknown): Type[] {
  if (typeof value !== "number" && typeof value !== "bigint") return [];
  for (let scale = 0; scale <= MAX_DECIMAL_DIGITS; scale++) {
    const unscaled = parseDecimal(String(value), scale, "exact");
    if (unscaled === null) continue;
    const precision = Math.max(scale, String(unscaled).replace("-", "").length);
    return precision <= MAX_DECIMAL_DIGITS ? [{ kind: "decimal128", precision, scale }] : [];
  }
  return [];
}
