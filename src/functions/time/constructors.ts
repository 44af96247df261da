// Dates and times from numbers, and from one another.

import {
  addWholes,
  multiplyWholes,
  SECONDS_PER_DAY,
  toEpochDays,
  toWhole,
} from "../../columns/mod.ts";
import type { FunctionDefinition } from "../../expr/mod.ts";
import { WeftError } from "../../support/mod.ts";
import { DATE, type Type } from "../../types/mod.ts";
import { floatsAsIntegers } from "../cast/number_casts.ts";
import { rangeChecker } from "../checked_wholes.ts";
import { castTo } from "../coercion.ts";
import type { PartialFunction } from "../hard_rows.ts";
import { countArguments, numberResult } from "../kernel_columns.ts";
import { COUNT, FLOAT, onStored, type Parameter, shorthand } from "../makers/mod.ts";
import { DATED, TIMESTAMP, unitOf } from "./clock.ts";

/** `make` gives null for numbers that name no such value. */
function fromParts(
  name: string,
  takes: Parameter[],
  returns: Type,
  make: (...parts: number[]) => number | bigint | null,
  onKernels: PartialFunction | null = null,
): FunctionDefinition {
  return onStored(name, {
    takes,
    returns,
    fallible: true,
    onKernels: () => onKernels,
    prepare(call) {
      const check = rangeChecker(call);
      return (...parts: number[]) => {
        const stored = make(...parts);
        if (stored !== null) return check(stored);
        throw new WeftError(
          "cast",
          `${name} got ${parts.join(", ")}, which is no ${returns.kind}. Guard it with when().`,
        );
      };
    },
  });
}

function microsecondOfDay(hour: number, minute: number, second: number): number | null {
  if (!(Math.min(hour, minute, second) >= 0 && hour < 24 && minute < 60 && second < 60)) {
    return null;
  }
  return (hour * 3600 + minute * 60) * 1e6 + Math.min(Math.round(second * 1e6), 60e6 - 1);
}

export const makeDate = fromParts("makeDate", [COUNT, COUNT, COUNT], DATE, toEpochDays, {
  kernels: ["makeDates"],
  run(input, hard) {
    const { args, length, memory } = input;
    const [years, months, days] = args.map((arg) => countArguments(arg, memory));
    return numberResult(
      DATE,
      input,
      (target) => memory.kernels.makeDates(...years, ...months, ...days, length, target, hard),
    );
  },
});

export const makeTime = fromParts(
  "makeTime",
  [COUNT, COUNT, FLOAT],
  { kind: "time", unit: "us" },
  microsecondOfDay,
);

export const makeTimestamp = fromParts(
  "makeTimestamp",
  [COUNT, COUNT, COUNT, COUNT, COUNT, FLOAT],
  TIMESTAMP,
  (year, month, day, hour, minute, second) => {
    const [days, time] = [toEpochDays(year, month, day), microsecondOfDay(hour, minute, second)];
    if (days === null || time === null) return null;
    return addWholes(multiplyWholes(days, SECONDS_PER_DAY * 1e6), time);
  },
);

const INSTANT: Type = { kind: "timestamp", unit: "us", zone: "UTC" };

/** The instant that many seconds after 1970. */
export const toTimestamp = fromParts(
  "toTimestamp",
  [FLOAT],
  INSTANT,
  (seconds) => Number.isFinite(seconds) ? toWhole(BigInt(Math.round(seconds * 1e6))) : null,
  floatsAsIntegers(INSTANT, 1e6, 0),
);

export const date = shorthand("date", [DATED], ([input]) => castTo(input, DATE));

export const timeOfDay = shorthand("timeOfDay", [DATED], ([input]) => {
  const stamp = input.type.kind === "date" ? castTo(input, TIMESTAMP) : input;
  return castTo(stamp, { kind: "time", unit: unitOf(stamp.type) });
});
