// The parts of dates, times and durations.

import {
  daysInMonth,
  floorDivideWholes,
  formatDecimal,
  multiplyWholes,
  SECONDS_PER_DAY,
  toCalendarDay,
  toMoment,
  toTicks,
  type Whole,
  zoneOffsetSeconds,
} from "../../columns/mod.ts";
import {
  callOf,
  type FunctionDefinition,
  type InlineCode,
  type InlineValue,
} from "../../expr/mod.ts";
import { quote, suggest, WeftError } from "../../support/mod.ts";
import { BOOL, FLOAT64, INT64, STRING, TICKS_PER_SECOND, type TimeUnit } from "../../types/mod.ts";
import { rangeChecker } from "../checked_wholes.ts";
import {
  ANY,
  type ByteOutput,
  constant,
  constantOf,
  formula,
  onStored,
  parameter,
  shorthand,
  TEXT,
} from "../makers/mod.ts";
import * as clock from "./clock.ts";
import { MONTH_NAMES, WEEKDAY_NAMES } from "./names.ts";

function floorDivided(code: InlineCode, ticks: string, size: number): string {
  const exact = `Number(${code.bind("floorDivide", floorDivideWholes)}(${ticks}, ${size}))`;
  return code.define(
    "count",
    `typeof ${ticks} === "number" ? Math.floor(${ticks} / ${size}) : ${exact}`,
  );
}

/** Names the seconds that the value's clocks show. */
function wallSeconds(code: InlineCode, { type, value, valid }: InlineValue): string {
  if (type.kind === "date") return code.define("seconds", `${value} * ${SECONDS_PER_DAY}`);
  const seconds = floorDivided(code, value, TICKS_PER_SECOND[clock.unitOf(type)]);
  const zone = clock.zoneOf(type);
  if (zone === "UTC") return seconds;
  const offset = `${code.bind("offset", zoneOffsetSeconds)}(${
    code.bind("zone", zone)
  }, ${seconds})`;
  return code.define("wall", `${valid} ? ${seconds} + ${offset} : 0`);
}

/** Source for the day that the value's clocks show. */
function wallDaysSource(code: InlineCode, input: InlineValue): string {
  if (input.type.kind === "date") return input.value;
  const ticksPerDay = SECONDS_PER_DAY * TICKS_PER_SECOND[clock.unitOf(input.type)];
  if (clock.zoneOf(input.type) === "UTC") return floorDivided(code, input.value, ticksPerDay);
  return `Math.floor(${wallSeconds(code, input)} / ${SECONDS_PER_DAY})`;
}

function dayPart(
  name: string,
  part: (days: number) => number | boolean,
  returns = INT64,
): FunctionDefinition {
  return formula(name, {
    takes: [clock.DATED],
    returns,
    source: ([input], code) => `${code.bind(name, part)}(${wallDaysSource(code, input)})`,
  });
}

/** Counts units of `size` seconds within the `period` of seconds that holds them. */
function clockPart(name: string, size: number, period: number): FunctionDefinition {
  return formula(name, {
    takes: [clock.CLOCKED],
    returns: INT64,
    source([input], code) {
      const seconds = wallSeconds(code, input);
      return `Math.floor((${seconds} - Math.floor(${seconds} / ${period}) * ${period}) / ${size})`;
    },
  });
}

/** Counts `unit`s within the second, or as SQL does within the minute. */
function fractionPart(name: string, unit: TimeUnit, periodSeconds: number): FunctionDefinition {
  return onStored(name, {
    takes: [clock.CLOCKED],
    returns: INT64,
    prepare: ({ args: [{ type }] }) => (stored: Whole) => {
      const { seconds, nanoseconds } = clock.toWall(stored, type);
      return toTicks({ seconds: clock.floorMod(seconds, periodSeconds), nanoseconds }, unit);
    },
  });
}

function namedPart(name: string, nameOf: (days: number) => string): FunctionDefinition {
  return onStored(name, {
    takes: [clock.DATED],
    returns: STRING,
    prepare: ({ args: [{ type }] }) => (output: ByteOutput, stored: Whole) =>
      output.appendText(nameOf(clock.dayOf(clock.toWall(stored, type).seconds))),
  });
}

export const year = dayPart("year", (days) => toCalendarDay(days).year);
export const quarter = dayPart("quarter", (days) => Math.ceil(toCalendarDay(days).month / 3));
export const month = dayPart("month", (days) => toCalendarDay(days).month);
export const day = dayPart("day", (days) => toCalendarDay(days).day);
export const dayOfYear = dayPart("dayOfYear", clock.dayOfYear);
/** From 0 for Sunday, as in SQL and JS. */
export const dayOfWeek = dayPart("dayOfWeek", (days) => clock.isoDayOfWeek(days) % 7);
export const isoDayOfWeek = dayPart("isoDayOfWeek", clock.isoDayOfWeek);
export const weekOfYear = dayPart("weekOfYear", clock.isoWeek);
export const isoYear = dayPart("isoYear", clock.isoYear);
export const decade = dayPart("decade", (days) => Math.trunc(toCalendarDay(days).year / 10) + 0);
export const epochDays = dayPart("epochDays", (days) => days);
export const monthLength = dayPart("daysInMonth", (days) => {
  const { year, month } = toCalendarDay(days);
  return daysInMonth(year, month);
});
export const isLeapYear = dayPart(
  "isLeapYear",
  (days) => daysInMonth(toCalendarDay(days).year, 2) === 29,
  BOOL,
);
export const dayName = namedPart("dayName", (days) => WEEKDAY_NAMES[clock.isoDayOfWeek(days) - 1]);
export const monthName = namedPart(
  "monthName",
  (days) => MONTH_NAMES[toCalendarDay(days).month - 1],
);

export const hour = clockPart("hour", 3600, SECONDS_PER_DAY);
export const minute = clockPart("minute", 60, 3600);
export const second = clockPart("second", 1, 60);
export const millisecond = fractionPart("millisecond", "ms", 60);
export const microsecond = fractionPart("microsecond", "us", 60);
export const nanosecond = fractionPart("nanosecond", "ns", 60);
export const millisecondOfSecond = fractionPart("millisecondOfSecond", "ms", 1);
export const microsecondOfSecond = fractionPart("microsecondOfSecond", "us", 1);
export const nanosecondOfSecond = fractionPart("nanosecondOfSecond", "ns", 1);

const SPAN = parameter(
  "a duration",
  { kind: "duration", unit: "us" },
  (t) => t.kind === "duration",
);

/** Seconds since 1970 or since midnight, or a duration's seconds, with their fraction. */
export const epoch = onStored("epoch", {
  takes: [{
    accept: (caller, given) =>
      (given.type.kind === "duration" ? SPAN : clock.CLOCKED).accept(caller, given),
  }],
  returns: FLOAT64,
  prepare({ args: [{ type }] }) {
    if (type.kind === "date") return (days: number) => days * SECONDS_PER_DAY;
    const perSecond = TICKS_PER_SECOND[clock.unitOf(type)];
    const digits = Math.round(Math.log10(perSecond));
    return (ticks: Whole) =>
      typeof ticks === "number" ? ticks / perSecond : Number(formatDecimal(ticks, digits));
  },
});

function sinceEpoch(name: string, unit: TimeUnit): FunctionDefinition {
  return onStored(name, {
    takes: [clock.CLOCKED],
    returns: INT64,
    fallible: unit !== "s",
    prepare(call) {
      const [check, { type }] = [rangeChecker(call), call.args[0]];
      return (stored: Whole) => check(toTicks(clock.toInstant(stored, type), unit));
    },
  });
}

export const epochSeconds = sinceEpoch("epochSeconds", "s");
export const epochMs = sinceEpoch("epochMs", "ms");
export const epochUs = sinceEpoch("epochUs", "us");
export const epochNs = sinceEpoch("epochNs", "ns");

/** How many whole steps of `size` `unit`s a duration holds, counted towards zero. */
function total(name: string, unit: TimeUnit, size = 1): FunctionDefinition {
  return onStored(name, {
    takes: [SPAN],
    returns: INT64,
    fallible: unit !== "s",
    prepare(call) {
      const [check, from] = [rangeChecker(call), clock.unitOf(call.args[0].type)];
      return (ticks: Whole) => {
        const length = toTicks(toMoment(ticks < 0 ? -ticks : ticks, from), unit);
        return check(multiplyWholes(floorDivideWholes(length, size), ticks < 0 ? -1 : 1));
      };
    },
  });
}

export const totalDays = total("totalDays", "s", SECONDS_PER_DAY);
export const totalHours = total("totalHours", "s", 3600);
export const totalMinutes = total("totalMinutes", "s", 60);
export const totalSeconds = total("totalSeconds", "s");
export const totalMilliseconds = total("totalMilliseconds", "ms");
export const totalMicroseconds = total("totalMicroseconds", "us");
export const totalNanoseconds = total("totalNanoseconds", "ns");

const PARTS = new Map(Object.entries({
  decade,
  year,
  quarter,
  month,
  week: weekOfYear,
  day,
  dayofmonth: day,
  dayofweek: dayOfWeek,
  dow: dayOfWeek,
  isodow: isoDayOfWeek,
  dayofyear: dayOfYear,
  doy: dayOfYear,
  isoyear: isoYear,
  hour,
  minute,
  second,
  millisecond,
  microsecond,
  nanosecond,
  epoch,
}));

/** SQL's `date_part(name, value)`. */
export const datePart = shorthand("datePart", [constant(TEXT), ANY], ([given, input]) => {
  const name = constantOf<string>(given);
  const part = PARTS.get(name.toLowerCase().replace(/s$/, ""));
  if (part) return callOf(part, [input]);
  const advice = suggest(name, [...PARTS.keys()]);
  throw new WeftError("type", `A date has no part ${quote(name)}. ${advice}`);
});
