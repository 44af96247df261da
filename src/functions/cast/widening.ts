// The casts that put several tables' rows in one column. Nobody asked for them, so they say when
// they change a value, which only happens where exact numbers meet floats.

import {
  type Column,
  formatDecimal,
  isValid,
  itemStart,
  parseDecimal,
  sliceColumn,
  wholeReader,
} from "../../columns/mod.ts";
import { callOf, describeExpr, type Expr } from "../../expr/mod.ts";
import { tallied, WeftError } from "../../support/mod.ts";
import { childTypes, INTEGERS, isFloat, isInteger, type Type } from "../../types/mod.ts";
import { ANY, builtin } from "../builtin.ts";
import { castTo } from "../coercion.ts";
import { castColumn } from "./cast_column.ts";

/** A double keeps every number of this many digits. */
const EXACT_DIGITS = 15;

/** The expression as a type that `mergeTypes` gave for it. */
export function widenTo(expr: Expr, type: Type): Expr {
  return mayRound(expr.type, type) ? callOf(widen, [expr], type) : castTo(expr, type);
}

/** A cast to the type in its option, which warns if it rounds a value. */
export const widen = builtin("widen", {
  takes: [ANY],
  traits: { fallible: true },
  resolve(_, type) {
    if (!type) throw new WeftError("type", "widen needs the type to cast to.");
    return { type: type as Type };
  },
  openKernel({ args: [input], type }, { warn }) {
    let hasWarned = false;
    return {
      call({ args: [column], memory }) {
        if (!hasWarned && (hasWarned = isRounded(column, type))) {
          warn(roundingWarning(describeExpr(input), "Give both sides one type with cast()."));
        }
        return castColumn(column, type, memory);
      },
    };
  },
});

export function roundingWarning(column: string, advice: string): string {
  return tallied({
    text: `Column ${column} has exact numbers in some rows and floats in others. As Float64, the ` +
      `longest lose their last digits. ${advice}`,
  });
}

/** Whether the column has a value that a merged type would change. */
export function isRounded(column: Column, to: Type): boolean {
  const { type, length, children } = column;
  if (length === 0 || !mayRound(type, to)) return false;
  if (type.kind === "struct") {
    return partsOf(type, to).some(([, part], i) => isRounded(children[i], part));
  }
  if (!isFloat(to)) {
    const start = itemStart(column);
    return isRounded(sliceColumn(children[0], start(0), start(length)), childTypes(to)[0]);
  }
  const read = wholeReader(column);
  const scale = type.kind === "decimal128" ? type.scale : 0;
  for (let row = 0; row < length; row++) {
    const value = read(row);
    if (value < 10 ** EXACT_DIGITS && value > -(10 ** EXACT_DIGITS)) continue;
    if (!isValid(column, row)) continue;
    const kept = scale === 0
      ? Number(value)
      : parseDecimal(String(Number(formatDecimal(value, scale))), scale, "exact");
    if (kept === null || BigInt(kept) !== BigInt(value)) return true;
  }
  return false;
}

function mayRound(from: Type, to: Type): boolean {
  if (!isFloat(to)) return partsOf(from, to).some(([a, b]) => mayRound(a, b));
  if (from.kind === "decimal128") return from.precision > EXACT_DIGITS;
  return isInteger(from) && INTEGERS[from.kind].bits === 64;
}

/** Each part of a type, with the part of the merged type that it becomes. */
export function partsOf(from: Type, to: Type): [Type, Type][] {
  if (from.kind !== "struct" || to.kind !== "struct") {
    const [[a], [b]] = [childTypes(from), childTypes(to)];
    return a && b ? [[a, b]] : [];
  }
  const members = new Map(to.fields.map(({ name, type }) => [name, type]));
  return from.fields.map(({ name, type }) => [type, members.get(name) ?? type]);
}
