import { type Column, compareBytes, extremesOf, isValid, readWhole } from "../columns/mod.ts";
import type { Expr } from "../expr/mod.ts";
import type { ScanContext, ScanRequest } from "../plan/source.ts";
import {
  commonType,
  isFloat,
  isInteger,
  MAX_DECIMAL_DIGITS,
  sameType,
  storageOf,
  TICKS_PER_SECOND,
  type Type,
} from "../types/mod.ts";

/**
 * A value in a form that orders as the engine orders it: a float, bytes, or else an exact count of
 * the finest unit that any type of its kind has.
 */
export type Bound = number | bigint | Uint8Array;

/** What is known of a column's values in a file or a part of one. */
export interface ValueRange {
  readonly type: Type;
  /** No value is below `least` or above `most`, NaN aside. Null when that is not known. */
  readonly bounds: { readonly least: Bound; readonly most: Bound } | null;
  readonly mayHaveNulls: boolean;
  readonly mayHaveValues: boolean;
  readonly mayHaveNan: boolean;
  /** False only if it is certain that no row has this value. It may be slow. */
  readonly mayHave?: (value: Bound) => boolean;
}

export type RangeOf = (column: string) => ValueRange | null;

/** Whether some row might make a condition true, and whether some row might make it false. */
type Outcomes = readonly [mayBeTrue: boolean, mayBeFalse: boolean];

const UNKNOWN: Outcomes = [true, true];
const EXACT_SCALE = 10n ** BigInt(MAX_DECIMAL_DIGITS);
/** For each comparison: whether it holds when the left side is less, equal and greater. */
const COMPARISONS = new Map([
  ["eq", [false, true, false]],
  ["ne", [true, false, true]],
  ["lt", [true, false, false]],
  ["le", [true, true, false]],
  ["gt", [false, false, true]],
  ["ge", [false, true, true]],
]);

/** A filter is tried on many pieces, and a constant's exact form takes long arithmetic. */
const constantRanges = new WeakMap<Column, ValueRange>();

/** The request's filters, with those that the running query has learnt so far. */
export function currentFilters(
  { filters }: Pick<ScanRequest, "filters">,
  { runtimeFilters }: Pick<ScanContext, "runtimeFilters">,
): readonly Expr[] {
  return runtimeFilters ? [...filters, ...runtimeFilters()] : filters;
}

/** False only if it is certain that no row meets all the filters. */
export function mayMatch(filters: readonly Expr[], rangeOf: RangeOf): boolean {
  return filters.every((filter) => outcomes(filter, rangeOf)[0]);
}

/** The range of a column whose every row is this one. */
export function rangeOfValue(value: Column): ValueRange {
  const valid = isValid(value, 0);
  const bound = valid ? boundAt(value, 0) : null;
  return {
    type: value.type,
    bounds: bound === null || Number.isNaN(bound) ? null : { least: bound, most: bound },
    mayHaveNulls: !valid,
    mayHaveValues: valid,
    mayHaveNan: Number.isNaN(bound),
  };
}

/** The range of a column's rows, or null for a type whose order is not known here. */
export function rangeOfRows(column: Column): ValueRange | null {
  const extremes = extremesOf(column);
  if (!extremes) return null;
  const { rows, hasNan, hasNulls } = extremes;
  const [least, most] = rows?.map((row) => boundAt(column, row)) ?? [null, null];
  return {
    type: column.type,
    bounds: least === null || most === null ? null : { least, most },
    mayHaveNulls: hasNulls,
    mayHaveValues: rows !== null || hasNan,
    mayHaveNan: hasNan,
  };
}

/** The range after a cast, or null unless the cast keeps every value and their order. */
function castRange(range: ValueRange | null, type: Type): ValueRange | null {
  if (!range || sameType(range.type, type)) return range;
  if (!range.mayHaveValues) return { ...range, type };
  const from = range.type;
  if (isInteger(from) && type.kind === "float64" && range.bounds) {
    const toFloat = (bound: Bound): number => Number(bound as bigint / EXACT_SCALE);
    const { least, most } = range.bounds;
    const bounds = { least: toFloat(least), most: toFloat(most) };
    return { ...range, type, bounds, mayHave: undefined };
  }
  const common = commonType(from, type);
  const widens = common && sameType(common, type) && domainOf(from) === domainOf(type);
  return widens ? { ...range, type } : null;
}

/** Bounds compare only within one domain. */
function domainOf(type: Type): string {
  if (isFloat(type)) return "float";
  if (isInteger(type) || type.kind === "decimal128") return "exact";
  if (type.kind === "timestamp") return type.zone === null ? "date" : "instant";
  return type.kind;
}

/** A row's value, or null for a type whose order is not known here. */
export function boundAt({ type, values, offsets }: Column, row: number): Bound | null {
  const whole = (): bigint => {
    const { kind } = storageOf(type);
    const words = kind === "decimal128" ? 4 : kind.endsWith("64") ? 2 : 1;
    if (words === 1) return BigInt(values[row]);
    return BigInt(readWhole(values as Int32Array, row, words, kind !== "uint64"));
  };
  if (isFloat(type)) return values[row];
  if (isInteger(type)) return whole() * EXACT_SCALE;
  switch (type.kind) {
    case "decimal128":
      return whole() * 10n ** BigInt(MAX_DECIMAL_DIGITS - type.scale);
    case "bool":
      return (values[row >> 3] >> (row & 7)) & 1;
    case "date":
      return whole() * 86_400_000_000_000n;
    case "timestamp":
    case "time":
    case "duration":
      return whole() * BigInt(1e9 / TICKS_PER_SECOND[type.unit]);
    case "string":
    case "binary":
      return (values as Uint8Array).slice(offsets[row], offsets[row + 1]);
    default:
      return null;
  }
}

export function compareBounds(a: Bound, b: Bound): number {
  if (typeof a !== "object" || typeof b !== "object") return a < b ? -1 : a > b ? 1 : 0;
  return compareBytes(a, 0, a.length, b, 0, b.length);
}

function operandRange(expr: Expr, rangeOf: RangeOf): ValueRange | null {
  if (expr.kind === "literal") {
    if (!constantRanges.has(expr.value)) constantRanges.set(expr.value, rangeOfValue(expr.value));
    return constantRanges.get(expr.value)!;
  }
  if (expr.kind === "column") return castRange(rangeOf(expr.name), expr.type);
  const isCast = expr.kind === "call" && expr.fn.source === "builtin" && expr.fn.name === "cast";
  return isCast ? castRange(operandRange(expr.args[0], rangeOf), expr.type) : null;
}

function outcomes(expr: Expr, rangeOf: RangeOf): Outcomes {
  if (expr.kind === "column" || expr.kind === "literal") {
    const range = operandRange(expr, rangeOf);
    if (range && !range.mayHaveValues) return [false, false];
    return range?.bounds ? [range.bounds.most === 1, range.bounds.least === 0] : UNKNOWN;
  }
  if (expr.kind !== "call" || expr.fn.source !== "builtin") return UNKNOWN;
  const { fn: { name }, args } = expr;
  if (name === "and" || name === "or" || name === "not") {
    const parts = args.map((arg) => outcomes(arg, rangeOf));
    if (name === "not") return [parts[0][1], parts[0][0]];
    return name === "and"
      ? [parts.every((part) => part[0]), parts.some((part) => part[1])]
      : [parts.some((part) => part[0]), parts.every((part) => part[1])];
  }
  const holds = COMPARISONS.get(name);
  const first = holds || name === "isNull" || name === "notNull"
    ? operandRange(args[0], rangeOf)
    : null;
  if (!first) return UNKNOWN;
  if (holds) return compareRanges(first, operandRange(args[1], rangeOf), holds);
  const { mayHaveNulls, mayHaveValues } = first;
  return name === "isNull" ? [mayHaveNulls, mayHaveValues] : [mayHaveValues, mayHaveNulls];
}

function compareRanges(a: ValueRange, b: ValueRange | null, holds: boolean[]): Outcomes {
  if (!a.mayHaveValues || b?.mayHaveValues === false) return [false, false];
  if (!b || domainOf(a.type) !== domainOf(b.type)) return UNKNOWN;
  const lowest = a.bounds && b.bounds ? compareBounds(a.bounds.least, b.bounds.most) : -1;
  const highest = a.bounds && b.bounds ? compareBounds(a.bounds.most, b.bounds.least) : 1;
  // Only `eq` and `ne` tell equal values from both the others, so only they gain by asking.
  const asks = holds[0] === holds[2];
  // NaN equals itself and ranks above every number.
  const possible = [
    lowest < 0 || b.mayHaveNan,
    (lowest <= 0 && highest >= 0 && !(asks && (lacks(a, b) || lacks(b, a)))) ||
    (a.mayHaveNan && b.mayHaveNan),
    highest > 0 || a.mayHaveNan,
  ];
  return [possible.some((can, i) => can && holds[i]), possible.some((can, i) => can && !holds[i])];
}

/** Whether `other` has just one value, which `range` is known not to have. */
function lacks(range: ValueRange, { bounds }: ValueRange): boolean {
  if (!range.mayHave || !bounds || compareBounds(bounds.least, bounds.most) !== 0) return false;
  return !range.mayHave(bounds.least);
}
