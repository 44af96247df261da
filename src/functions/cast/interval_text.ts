// Intervals as text: `1 year 2 months 3 days 04:05:06.7`, and ISO 8601's `P1Y2M3DT4H5M6.7S`.

import {
  addWholes,
  formatTime,
  multiplyWholes,
  parseDecimal,
  toMoment,
  type Whole,
} from "../../columns/mod.ts";

/** An interval whose nanoseconds may pass 2^53. */
export interface Interval {
  months: Whole;
  days: Whole;
  nanoseconds: Whole;
}

/** The member that each unit adds to, and by how much. */
export const INTERVAL_UNITS: Record<string, [member: keyof Interval, size: number]> = {
  year: ["months", 12],
  month: ["months", 1],
  week: ["days", 7],
  day: ["days", 1],
  hour: ["nanoseconds", 3600e9],
  minute: ["nanoseconds", 60e9],
  second: ["nanoseconds", 1e9],
  millisecond: ["nanoseconds", 1e6],
  microsecond: ["nanoseconds", 1e3],
  nanosecond: ["nanoseconds", 1],
};

const SHORT_UNITS = new Map(Object.entries({
  y: "year",
  mon: "month",
  w: "week",
  d: "day",
  h: "hour",
  m: "minute",
  min: "minute",
  s: "second",
  sec: "second",
  ms: "millisecond",
  us: "microsecond",
  ns: "nanosecond",
}));

const FRACTION_DIGITS = 15;
const PIECE = /\s*(?:([+-]?)(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?|([+-]?[\d.]+)\s*([a-z]+))/gy;

/** Adds a count of a unit. It fails on a part of a month or a day, which has no fixed length. */
export function addUnits(interval: Interval, count: string, unit: string): boolean {
  const [member, size] = INTERVAL_UNITS[unit];
  const fixed = parseDecimal(count, FRACTION_DIGITS, "round");
  const excess = member === "nanoseconds" ? "round" : "exact";
  const amount = fixed &&
    parseDecimal(`${multiplyWholes(fixed, size)}e-${FRACTION_DIGITS}`, 0, excess);
  if (amount !== null) interval[member] = addWholes(interval[member], amount);
  return amount !== null;
}

/** Null if the text is no interval. */
export function parseInterval(given: string): Interval | null {
  const text = given.toLowerCase().replace(
    /^p([^t]*)t?/,
    (_, days: string) => days.replace("m", "mon"),
  );
  const interval = { months: 0, days: 0, nanoseconds: 0 };
  let done = 0;
  for (const [piece, sign, hours, minutes, seconds = "0", count, word] of text.matchAll(PIECE)) {
    done += piece.length;
    if (hours) {
      const clock = { hour: hours, minute: minutes, second: seconds };
      for (const [unit, part] of Object.entries(clock)) addUnits(interval, sign + part, unit);
      continue;
    }
    const singular = word.replace(/s$/, "");
    const unit = SHORT_UNITS.get(word) ?? SHORT_UNITS.get(singular) ?? singular;
    if (!Object.hasOwn(INTERVAL_UNITS, unit) || !addUnits(interval, count, unit)) return null;
  }
  return done > 0 && done === text.length ? interval : null;
}

export function formatInterval({ months, days, nanoseconds }: Interval): string {
  const counts = {
    year: Math.trunc(Number(months) / 12),
    month: Number(months) % 12,
    day: Number(days),
  };
  const pieces = Object.entries(counts).filter(([, count]) => count !== 0)
    .map(([unit, count]) => `${count} ${unit}${Math.abs(count) === 1 ? "" : "s"}`);
  if (nanoseconds !== 0 || pieces.length === 0) {
    const length = toMoment(nanoseconds < 0 ? -nanoseconds : nanoseconds, "ns");
    pieces.push((nanoseconds < 0 ? "-" : "") + formatTime(length));
  }
  return pieces.join(" ");
}
