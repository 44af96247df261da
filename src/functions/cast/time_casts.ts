// Casts on kernels among dates, timestamps, durations and their stored integers.

import { makeColumn, SECONDS_PER_DAY } from "../../columns/mod.ts";
import { INT64, isInteger, type Type } from "../../types/mod.ts";
import type { PartialFunction } from "../hard_rows.ts";
import { ticksPerSecond, wallClock, zoneOf } from "../time/wall_clock.ts";
import { type Rescaling, rescaling, widening } from "./number_casts.ts";

/** From counts of a unit of which `before` make a span, to those of which `after` do. */
export function unitChange(before: number, after: number): Rescaling {
  return after >= before ? { factor: BigInt(after / before) } : { divisor: BigInt(before / after) };
}

export function ticksPerDay(type: Type): number {
  return type.kind === "date" ? 1 : SECONDS_PER_DAY * ticksPerSecond(type);
}

/** The cast must exist. It gives null if no kernel does it. */
export function timeCast(from: Type, to: Type): PartialFunction | null {
  const change = unitChange(ticksPerDay(from), ticksPerDay(to));
  if (from.kind === "timestamp" && to.kind === "date") {
    return ofWallClock("days", rescaling(to, {})!);
  }
  if (from.kind === "timestamp" && to.kind === "time") {
    return ofWallClock("ticks", rescaling(to, change)!);
  }
  // A time must also lie within a day.
  if (to.kind === "time") return null;
  if (to.kind === "int64") return widening(from, to);
  if (isInteger(from) || isInteger(to)) return rescaling(to, {});
  const areInstants = [from, to].every((type) => type.kind === "timestamp" && type.zone !== null);
  return areInstants || (zoneOf(from) === "UTC" && zoneOf(to) === "UTC")
    ? rescaling(to, change)
    : null;
}

/** Gives a function one half of what the clocks show for a first argument. */
export function ofWallClock(half: "days" | "ticks", next: PartialFunction): PartialFunction {
  return {
    kernels: ["splitDays", ...next.kernels],
    run(input, hard) {
      const { args: [given], length, memory } = input;
      const values = memory.heap.view(
        Int32Array,
        wallClock(given, memory, half === "ticks")[half],
        2 * length,
      );
      return next.run({ ...input, args: [makeColumn(INT64, length, { values })] }, hard);
    },
  };
}
