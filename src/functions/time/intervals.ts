// An interval is three counts, of months, days and nanoseconds, since none is a fixed number of another.

import { addWholes, multiplyWholes, parseDecimal, type Whole } from "../../columns/mod.ts";
import { callOf, type Expr, type FunctionDefinition, literal } from "../../expr/mod.ts";
import { WeftError } from "../../support/mod.ts";
import { INT64, type IntervalValue, type Type } from "../../types/mod.ts";
import { INTEGER, NUMBER, onValues, optional, parameter } from "../makers/mod.ts";

export const INTERVAL: Type = { kind: "interval" };

const AN_INTERVAL = parameter("an interval", INTERVAL, ({ kind }) => kind === "interval");
const MEMBERS = ["months", "days", "nanoseconds"] as const;

/** For each argument of `makeInterval`, the member that it adds to and by how much. */
const UNITS = [
  ["months", 12],
  ["months", 1],
  ["days", 7],
  ["days", 1],
  ["nanoseconds", 3600e9],
  ["nanoseconds", 60e9],
  ["nanoseconds", 1e9],
  ["nanoseconds", 1e6],
  ["nanoseconds", 1e3],
  ["nanoseconds", 1],
] as const;

/** Takes years, months, weeks, days, hours, minutes, seconds, ms, µs and ns. Hours and less may have a fraction. */
export const makeInterval = onValues("makeInterval", {
  takes: UNITS.map(([member]) => optional(member === "nanoseconds" ? NUMBER : INTEGER, 0)),
  returns: INTERVAL,
  fallible: true,
  folds: true,
  run(...counts: (Whole | string)[]) {
    const sums: Record<string, Whole> = { months: 0, days: 0, nanoseconds: 0 };
    UNITS.forEach(([member, size], i) => {
      sums[member] = addWholes(sums[member], scaled(counts[i], size));
    });
    return sums;
  },
});

function scaled(count: Whole | string, size: number): Whole {
  if (typeof count === "bigint" || Number.isSafeInteger(count)) {
    return multiplyWholes(count as Whole, size);
  }
  const digits = 15;
  const fixed = parseDecimal(String(count), digits, "round");
  if (fixed === null) throw new WeftError("cast", `An interval cannot last ${count} of a unit.`);
  return parseDecimal(`${multiplyWholes(fixed, size)}e-${digits}`, 0, "round")!;
}

function member(name: string, key: keyof IntervalValue): FunctionDefinition {
  return onValues(name, {
    takes: [AN_INTERVAL],
    returns: INT64,
    folds: true,
    run: (interval: IntervalValue) => interval[key],
  });
}

export const intervalMonths = member("intervalMonths", "months");
export const intervalDays = member("intervalDays", "days");
export const intervalNanoseconds = member("intervalNanoseconds", "nanoseconds");

/** The first interval plus the second times a factor. */
export const combineIntervals = onValues("combineIntervals", {
  takes: [AN_INTERVAL, AN_INTERVAL, INTEGER],
  returns: INTERVAL,
  fallible: true,
  folds: true,
  run: (a: IntervalValue, b: IntervalValue, factor: Whole) =>
    Object.fromEntries(
      MEMBERS.map((key) => [key, addWholes(a[key], multiplyWholes(b[key], factor))]),
    ),
});

export function scaledInterval(interval: Expr, factor: Expr): Expr {
  return callOf(combineIntervals, [literal({}, INTERVAL), interval, factor]);
}

/** An interval's months, days and nanoseconds. Those of a literal are literals. */
export function intervalMembers(interval: Expr): Expr[] {
  return [intervalMonths, intervalDays, intervalNanoseconds].map((get) => callOf(get, [interval]));
}
