// An interval is three counts, of months, days and nanoseconds, since none is a fixed number of another.

import { addWholes, multiplyWholes, type Whole } from "../../columns/mod.ts";
import { callOf, type Expr, type FunctionDefinition, literal } from "../../expr/mod.ts";
import { WeftError } from "../../support/mod.ts";
import { INT64, type IntervalValue, type Type } from "../../types/mod.ts";
import { addUnits, INTERVAL_UNITS } from "../cast/interval_text.ts";
import { INTEGER, NUMBER, onValues, optional, parameter } from "../makers/mod.ts";

export const INTERVAL: Type = { kind: "interval" };

const AN_INTERVAL = parameter("an interval", INTERVAL, ({ kind }) => kind === "interval");
const MEMBERS = ["months", "days", "nanoseconds"] as const;

/** Takes years, months, weeks, days, hours, minutes, seconds, ms, µs and ns. */
export const makeInterval = onValues("makeInterval", {
  takes: Object.keys(INTERVAL_UNITS).map(() => optional(NUMBER, 0)),
  returns: INTERVAL,
  fallible: true,
  folds: true,
  run(...counts: (Whole | string)[]) {
    const interval = { months: 0, days: 0, nanoseconds: 0 };
    Object.keys(INTERVAL_UNITS).forEach((unit, i) => {
      if (counts[i] === 0 || addUnits(interval, String(counts[i]), unit)) return;
      throw new WeftError(
        "cast",
        `An interval cannot last ${counts[i]} ${unit}s. Use a finer unit.`,
      );
    });
    return interval;
  },
});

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
