// Dates and times as kernels read their parts, and as text.

import {
  type Column,
  floorDivideWholes,
  isValid,
  operandOf,
  wholeReader,
  zoneOffsetSeconds,
} from "../../columns/mod.ts";
import type { VectorInput } from "../../expr/mod.ts";
import { INT64 } from "../../kernels/constants/number_kinds.ts";
import { NAME_STEPS, PLAIN } from "../../kernels/constants/time_parts.ts";
import type { HeapArena } from "../../kernels/mod.ts";
import { STRING, TICKS_PER_SECOND, type Type } from "../../types/mod.ts";
import type { PartialFunction } from "../hard_rows.ts";
import { numberResult, textResult, textRows, widthOfType } from "../kernel_columns.ts";

const MAX_STEP_BYTES = 10;

/** The zone whose clocks show a type's values. Wall-clock time reads as UTC does. */
export function zoneOf(type: Type): string {
  return type.kind === "timestamp" ? type.zone ?? "UTC" : "UTC";
}

export function ticksPerSecond(type: Type): number {
  return "unit" in type ? TICKS_PER_SECOND[type.unit] : 1;
}

/** The addresses of what the clocks show, as Int64: days, and ticks since midnight or 0 for dates. */
export function wallClock(
  column: Column,
  memory: HeapArena,
  needsTicks = true,
): { days: number; ticks: number } {
  const { type, length } = column;
  const { address } = operandOf(column, memory, INT64);
  if (type.kind === "date") return { days: address, ticks: 0 };
  const shifts = zoneOf(type) === "UTC" ? 0 : zoneOffsets(column, memory).byteOffset;
  const [days, ticks] = [
    memory.allocate(length * 8),
    needsTicks || shifts ? memory.allocate(length * 8) : 0,
  ];
  memory.kernels.splitDays(address, length, BigInt(ticksPerSecond(type)), shifts, days, ticks);
  return { days, ticks };
}

/** A part of the days that a first argument's clocks show, as Int64. */
export function partOfDays(part: number, input: VectorInput): Column {
  const { args: [given], length, memory } = input;
  const { days } = wallClock(given, memory, false);
  return numberResult(
    { kind: "int64" },
    input,
    (target) => memory.kernels.dayParts(part, days, length, target),
  );
}

function zoneOffsets(column: Column, memory: HeapArena): Int32Array {
  const [zone, perSecond, read] = [
    zoneOf(column.type),
    ticksPerSecond(column.type),
    wholeReader(column),
  ];
  const offsets = memory.output(Int32Array, column.length);
  for (let row = 0; row < column.length; row++) {
    offsets[row] = isValid(column, row)
      ? zoneOffsetSeconds(zone, Number(floorDivideWholes(read(row), perSecond)))
      : 0;
  }
  return offsets;
}

/** Plain text, the steps of kernels/constants/time_parts.ts, and the lists of names that follow some. */
export type Layout = readonly (string | number | { readonly names: readonly string[] })[];

function stepsOf(layout: Layout): Uint16Array {
  const encoder = new TextEncoder();
  return Uint16Array.from(layout.flatMap((piece) => {
    if (typeof piece === "number") return [piece];
    if (typeof piece === "string") return Array.from(encoder.encode(piece), (byte) => PLAIN + byte);
    return piece.names.flatMap((name) => {
      const bytes = new Uint8Array(2 * NAME_STEPS);
      bytes[bytes.length - 1] = encoder.encodeInto(name, bytes).written;
      return [...new Uint16Array(bytes.buffer)];
    });
  }));
}

/** Prints a first argument of that type. */
export function timePrinter(type: Type, layout: Layout): PartialFunction {
  const steps = stepsOf(layout);
  const mostBytes = layout.reduce<number>(
    (total, piece) => total + (typeof piece === "string" ? 3 * piece.length : MAX_STEP_BYTES),
    0,
  );
  return {
    kernels: ["splitDays", "printTimes"],
    run(input: VectorInput, hard) {
      const { args: [times], length, memory } = input;
      const { days, ticks } = wallClock(times, memory);
      const rows = [days, ticks, length, BigInt(ticksPerSecond(type))] as const;
      const program = [memory.address(steps), steps.length] as const;
      return textResult(
        STRING,
        input,
        length * mostBytes,
        (ends, target) => memory.kernels.printTimes(...rows, ...program, ends, target, hard),
      );
    },
  };
}

/** Reads a first argument as a date, or as a timestamp that needs no zone. */
export function timeParser(type: Type, layout: Layout, isIso: boolean): PartialFunction {
  const steps = stepsOf(layout);
  const unit = [
    BigInt(type.kind === "date" ? 0 : ticksPerSecond(type)),
    widthOfType(type),
  ] as const;
  return {
    kernels: ["parseTimes"],
    run(input, hard) {
      const { args: [text], length, memory } = input;
      const rows = [...textRows(text, memory), length] as const;
      const program = [memory.address(steps), steps.length, isIso] as const;
      return numberResult(
        type,
        input,
        (target) => memory.kernels.parseTimes(...rows, ...program, ...unit, target, hard),
      );
    },
  };
}
