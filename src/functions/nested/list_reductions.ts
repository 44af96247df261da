// One value from each list. Null items are skipped, as aggregates skip null rows.

import {
  addWholes,
  type Allocator,
  BytesBuilder,
  type Column,
  getBit,
  isValid,
  makeColumn,
  takeColumn,
  type Whole,
  wholeReader,
} from "../../columns/mod.ts";
import type { CallExpr, Expr, FunctionDefinition } from "../../expr/mod.ts";
import { preview, WeftError } from "../../support/mod.ts";
import { BOOL, FLOAT64, INT64, isFloat, STRING, type Type } from "../../types/mod.ts";
import { summable, sumType } from "../aggregates/sum.ts";
import { rangeChecker } from "../checked_wholes.ts";
import {
  BOOLEAN,
  buildResult,
  ByteOutput,
  constant,
  constantOf,
  FLOAT,
  LIST,
  listParameter,
  onColumns,
  optional,
  PRINTABLE,
  TEXT,
} from "../makers/mod.ts";
import { distinctItems, rowOrder } from "../row_keys.ts";
import {
  itemTypeOf,
  type Lists,
  listsOf,
  pickItem,
  toListColumn,
  withoutNullItems,
} from "../list_layout.ts";
import { comparesObjects } from "./lists.ts";

/** The JS value that `reduce` gives for each list that is neither null nor empty, and else `empty`. */
export function reduceLists(
  call: CallExpr,
  { length, validity, offsets }: Lists,
  memory: Allocator,
  reduce: (start: number, end: number) => unknown,
  empty: unknown = null,
): Column {
  return buildResult(call, length, memory, (row) => {
    if (validity !== null && !getBit(validity, row)) return null;
    return offsets[row] === offsets[row + 1] ? empty : reduce(offsets[row], offsets[row + 1]);
  });
}

function presentItems(column: Column, memory: Allocator): Lists {
  return withoutNullItems(listsOf(column, memory), memory);
}

function floatReduction(
  name: string,
  reduce: (values: Float64Array) => number | null,
): FunctionDefinition {
  return onColumns(name, {
    takes: [listParameter(FLOAT)],
    returns: FLOAT64,
    run([column], memory, call) {
      const lists = presentItems(column, memory);
      const values = lists.items.values as Float64Array;
      return reduceLists(call, lists, memory, (start, end) => reduce(values.subarray(start, end)));
    },
  });
}

/** Adds floats and then what rounding took from each step. */
function floatSum(values: ArrayLike<number>, start = 0, end = values.length): number {
  let [total, lost] = [0, 0];
  for (let i = start; i < end; i++) {
    const after = total + values[i];
    const added = after - total;
    lost += (total - (after - added)) + (values[i] - added);
    total = after;
  }
  return Number.isFinite(total) ? total + lost : total;
}

function sampleVariance(values: Float64Array): number | null {
  const mean = floatSum(values) / values.length;
  const squares = values.reduce((total, value) => total + (value - mean) ** 2, 0);
  return values.length < 2 ? null : squares / (values.length - 1);
}

export const listMean = floatReduction("listMean", (values) => floatSum(values) / values.length);
export const listVariance = floatReduction("listVariance", sampleVariance);
export const listStddev = floatReduction("listStddev", (values) => {
  const variance = sampleVariance(values);
  return variance === null ? null : Math.sqrt(variance);
});
export const listMedian = floatReduction(
  "listMedian",
  (values) => quantileOf(values.toSorted(), 0.5),
);

/** The value that a fraction of the sorted values lie below, interpolated between its neighbours. */
export function quantileOf(sorted: Float64Array, fraction: number): number {
  const place = fraction * (sorted.length - 1);
  const [low, high] = [sorted[Math.floor(place)], sorted[Math.ceil(place)]];
  const weight = place - Math.floor(place);
  return low === high ? low : low * (1 - weight) + high * weight;
}

export const listSum = onColumns("listSum", {
  takes: [listParameter({ accept: summable })],
  returns: ([list]) => sumType(itemTypeOf(list)),
  fallible: ([list]) => !isFloat(itemTypeOf(list)),
  run([column], memory, call) {
    const lists = presentItems(column, memory);
    const { items } = lists;
    if (isFloat(items.type)) {
      return reduceLists(call, lists, memory, (start, end) => floatSum(items.values, start, end));
    }
    const [read, check] = [wholeReader(items), rangeChecker(call)];
    // A decimal is summed as the integer that it is stored as.
    const type: Type = call.type.kind === "decimal128" ? { ...call.type, scale: 0 } : call.type;
    const sums = reduceLists({ ...call, type }, lists, memory, (start, end) => {
      let total: Whole = 0;
      for (let item = start; item < end; item++) total = addWholes(total, read(item));
      return check(total);
    });
    return { ...sums, type: call.type };
  },
});

/** Gives the place of the first greatest item in a range, or with `sign` -1 of the first least. */
export function extremeFinder(
  items: Column,
  sign: number,
  memory: Allocator,
): (start: number, end: number) => number {
  const order = rowOrder(items, memory);
  return (start, end) => {
    let best = -1;
    for (let item = start; item < end; item++) {
      if (isValid(items, item) && (best < 0 || sign * order(item, best) > 0)) best = item;
    }
    return best;
  };
}

function extreme(name: string, sign: number): FunctionDefinition {
  return onColumns(name, {
    takes: [LIST],
    returns: ([list]) => itemTypeOf(list),
    fallible: comparesObjects,
    run([column], memory) {
      const lists = listsOf(column, memory);
      return pickItem(lists, memory, extremeFinder(lists.items, sign, memory));
    },
  });
}

export const listMin = extreme("listMin", -1);
export const listMax = extreme("listMax", 1);

/** One item that is `decisive` settles the result. */
function connective(name: string, decisive: boolean): FunctionDefinition {
  return onColumns(name, {
    takes: [listParameter(BOOLEAN)],
    returns: BOOL,
    run([column], memory, call) {
      const lists = presentItems(column, memory);
      return reduceLists(call, lists, memory, (start, end) => {
        while (start < end && getBit(lists.items.values, start) !== decisive) start++;
        return start < end === decisive;
      });
    },
  });
}

export const listBoolAnd = connective("listBoolAnd", false);
export const listBoolOr = connective("listBoolOr", true);

/** How many items are not null. */
export const listCount = onColumns("listCount", {
  takes: [LIST],
  returns: INT64,
  run: ([column], memory, call) =>
    reduceLists(call, presentItems(column, memory), memory, (start, end) => end - start, 0),
});

/** The texts of each list with `separator` between them. They are not null. */
export function joinTexts(
  { length, validity, offsets, items }: Lists,
  separator: string,
  memory: Allocator,
): Column {
  const [builder, output] = [new BytesBuilder(STRING, length, memory), new ByteOutput()];
  const between = new TextEncoder().encode(separator);
  for (let row = 0; row < length; row++) {
    output.clear();
    for (let item = offsets[row]; item < offsets[row + 1]; item++) {
      if (item > offsets[row]) output.append(between, 0, between.length);
      output.append(items.values as Uint8Array, items.offsets[item], items.offsets[item + 1]);
    }
    builder.appendBytes(output.bytes, 0, output.end);
  }
  return { ...builder.finish(), validity };
}

export const listJoin = onColumns("listJoin", {
  takes: [listParameter(PRINTABLE), optional(constant(TEXT), ",")],
  returns: STRING,
  run: ([column], memory, { args }) =>
    joinTexts(presentItems(column, memory), constantOf(args[1]), memory),
});

/** A map from each distinct item to how often it occurs. */
export const listValueCounts = onColumns("listValueCounts", {
  takes: [LIST],
  returns: ([list]) => ({ kind: "map", key: itemTypeOf(list), value: INT64 }),
  fallible: comparesObjects,
  run([column], memory, call) {
    const lists = listsOf(column, memory);
    const { offsets, firsts, counts } = distinctItems(lists, memory);
    const children = [
      takeColumn(lists.items, firsts, memory),
      buildResult({ ...call, type: INT64 }, firsts.length, memory, (i) => counts[firsts[i]]),
    ];
    const items = makeColumn(itemTypeOf(call), firsts.length, { children });
    return toListColumn(call.type, { ...lists, offsets, items });
  },
});

/** The fractions of a quantile, given as one number or as a list. */
export function fractionsOf(caller: string, given: Expr): number | number[] {
  const taken = given.type.kind === "list" ? listParameter(FLOAT) : FLOAT;
  const fractions = constantOf<number | number[]>(constant(taken).accept(caller, given));
  if ([fractions].flat().every((one) => one !== null && one >= 0 && one <= 1)) return fractions;
  throw new WeftError("type", `${caller} needs fractions from 0 to 1, not ${preview(fractions)}.`);
}
