// `isIn`. A short list becomes comparisons, which a scan can prune by. A long one is a hash lookup.

import {
  buildColumn,
  type Column,
  concatColumns,
  HEAP,
  isValid,
  Misfit,
  readValues,
  sliceColumn,
  wholeReader,
} from "../columns/mod.ts";
import { callOf, type Expr, inlineForm, literal, type LiteralExpr } from "../expr/mod.ts";
import { BOOL, isFloat, isNumeric, type Type } from "../types/mod.ts";
import { castTo, isUntyped, unify } from "./coercion.ts";
import { eq } from "./comparison.ts";
import { asKey, encodeKeys } from "./key_bytes.ts";
import { or } from "./logic.ts";
import { ANY, argumentSource, builtin, constant, LIST, repeated, shorthand } from "./makers/mod.ts";
import { listOf, toListColumn } from "./list_layout.ts";
import { hashBytes, rowKeys, tableSize } from "./row_keys.ts";
import { holdsAt } from "./text/utf8.ts";

/** The most choices that are compared one by one. */
export const MOST_COMPARED_CHOICES = 16;

export const isIn = shorthand("isIn", [ANY, repeated(ANY)], (args) => {
  const [value, choices] = [args[0], args.slice(1)];
  if (choices.length === 0) return literal(false, BOOL);
  const constants = choices.filter((choice) => choice.kind === "literal");
  if (constants.length <= MOST_COMPARED_CHOICES) {
    return anyOf(choices.map((choice) => callOf(eq, [value, choice])));
  }
  const unified = unify("isIn", [value].concat(constants));
  const pieces = unified.slice(1);
  // A constant that has no form in the common type is left to raise when it is reached.
  const others = choices.filter((choice) => choice.kind !== "literal")
    .concat(pieces.filter((piece) => piece.kind !== "literal"));
  const columns = pieces.flatMap((piece) => piece.kind === "literal" ? [piece.value] : []);
  const found = lookUp(unified[0], concatColumns(unified[0].type, columns, HEAP));
  return anyOf([found].concat(others.map((other) => callOf(eq, [value, other]))));
});

/** Like `isIn`, with the choices as one list literal, which spares a node for each. */
export const isInList = shorthand("isInList", [ANY, constant(LIST)], ([value, given]) => {
  const { value: list, adaptable } = given as LiteralExpr;
  const [items] = list.children;
  const adapted = adaptable && !isUntyped(value) ? adaptItems(items, value.type) : null;
  if (adapted) return lookUp(value, adapted);
  const choices = Array.from({ length: items.length }, (_, i): Expr => (
    { kind: "literal", type: items.type, value: sliceColumn(items, i, i + 1), adaptable }
  ));
  return callOf(isIn, [value].concat(choices));
});

/** The values in the column's own type, or null if one has no exact form there. */
function adaptItems(items: Column, type: Type): Column | null {
  if (type.kind === "float32" || (items.type.kind === "string" && isNumeric(type))) return null;
  try {
    return buildColumn(type, readValues(items));
  } catch (error) {
    if (error instanceof Misfit) return null;
    throw error;
  }
}

/** A balanced tree keeps long lists from nesting deeply. */
function anyOf(tests: readonly Expr[]): Expr {
  const half = tests.length >> 1;
  return half === 0
    ? tests[0]
    : callOf(or, [anyOf(tests.slice(0, half)), anyOf(tests.slice(half))]);
}

function lookUp(value: Expr, choices: Column): Expr {
  const key = asKey(value);
  const items = key === value ? choices : encodeKeys(choices, HEAP);
  const type = listOf(items.type);
  const offsets = Int32Array.of(0, items.length);
  const set = toListColumn(type, { length: 1, validity: null, offsets, items });
  return callOf(isInSet, [key, { kind: "literal", type, value: set, adaptable: false }]);
}

/** Takes a value that loops can hold, and a list literal of its type. */
export const isInSet = builtin("isInSet", {
  takes: [ANY, constant(LIST)],
  resolve: ([value, set]) => ({
    type: BOOL,
    args: [asKey(value), castTo(set, listOf(asKey(value).type))],
  }),
  inline(code, [input], { args }) {
    const [items] = (args[1] as LiteralExpr).value.children;
    const rows = Array.from({ length: items.length }, (_, row) => row).filter((row) =>
      isValid(items, row)
    );
    const has = inlineForm(items.type) === "bytes"
      ? bytesLookup(items, rows)
      : numberLookup(items, rows);
    const found = code.define("found", `${code.bind("has", has)}(${argumentSource(input)})`);
    const hasNull = rows.length < items.length;
    const valid = hasNull ? code.define("valid", `${input.valid} && ${found}`) : input.valid;
    return { type: BOOL, value: found, valid };
  },
});

/** A `Set` holds NaN equal to itself, -0 equal to 0, and bigints by their value. */
function numberLookup(items: Column, rows: readonly number[]): (value: unknown) => boolean {
  const values = isFloat(items.type) || items.type.kind === "bool" ? readValues(items) : null;
  const set = new Set(
    rows.length === 0 ? [] : rows.map(values ? (row) => values[row] : wholeReader(items)),
  );
  return (value) => set.has(value);
}

function bytesLookup(
  items: Column,
  rows: readonly number[],
): (bytes: Uint8Array, start: number, end: number) => boolean {
  const { bytes: held, offsets } = rowKeys(items, HEAP);
  const slots = new Int32Array(tableSize(rows.length)).fill(-1);
  const mask = slots.length - 1;
  const slotOf = (bytes: Uint8Array, start: number, end: number): number => {
    for (let slot = hashBytes(bytes, start, end) & mask;; slot = (slot + 1) & mask) {
      const row = slots[slot];
      if (row < 0) return slot;
      const isAsLong = offsets[row + 1] - offsets[row] === end - start;
      if (isAsLong && holdsAt(held, offsets[row], bytes, start, end)) return slot;
    }
  };
  for (const row of rows) slots[slotOf(held, offsets[row], offsets[row + 1])] = row;
  return (bytes, start, end) => slots[slotOf(bytes, start, end)] >= 0;
}
