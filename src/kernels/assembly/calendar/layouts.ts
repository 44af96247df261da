// Dates and times to and from text, by a layout as constants/time_parts.ts has it. A year without
// four digits, or text that strays from the layout, gets its bit set in `hard`.

import * as Part from "../../constants/time_parts.ts";
import { get, set, setBit } from "../support/arrays.ts";
import * as Days from "./days.ts";

const POINT = 46, ZERO = 48;

// @inline
function writeTwo(at: usize, value: u32): usize {
  const tens = (value * 103) >> 10;
  store<u16>(at, <u16> (0x3030 | tens | ((value - tens * 10) << 8)));
  return at + 2;
}

// @inline
function writeFour(at: usize, value: u32): usize {
  const hundreds = (value * 5243) >> 19;
  return writeTwo(writeTwo(at, hundreds), value - hundreds * 100);
}

// @inline
function writeNine(at: usize, value: u32): void {
  store<u8>(at, <u8> (ZERO + value / 100000000));
  writeFour(writeFour(at + 1, value / 10000 % 10000), value % 10000);
}

/** Takes what `splitDays` gives. A step of the layout writes at most 10 bytes. */
// @kernel
export function printTimes(
  days: usize,
  ticks: usize,
  count: i32,
  ticksPerSecond: i64,
  layout: usize,
  stepCount: i32,
  ends: usize,
  target: usize,
  hard: usize,
): void {
  const tickNanoseconds = 1000000000 / ticksPerSecond;
  let at = target;
  for (let row = 0; row < count; row++) {
    let day = Days.toCalendarDay(get<i64>(days, row));
    if (<u64> Days.yearOf(day) > 9999) {
      setBit(hard, row);
      day = 0;
    }
    const time = ticks == 0 ? 0 : get<i64>(ticks, row), seconds = <u32> (time / ticksPerSecond);
    const nanoseconds = <u32> ((time - <i64> seconds * ticksPerSecond) * tickNanoseconds);
    for (let i = 0; i < stepCount; i++) {
      const step = <i32> get<u16>(layout, i);
      if (step >= Part.PLAIN) store<u8>(at++, <u8> step);
      else if (step == Part.YEAR) at = writeFour(at, <u32> Days.yearOf(day));
      else if (step == Part.MONTH) at = writeTwo(at, <u32> Days.monthOf(day));
      else if (step == Part.DAY) at = writeTwo(at, <u32> Days.dayOf(day));
      else if (step == Part.HOUR) at = writeTwo(at, seconds / 3600);
      else if (step == Part.MINUTE) at = writeTwo(at, seconds / 60 % 60);
      else if (step == Part.SECOND) at = writeTwo(at, seconds % 60);
      else if (step == Part.YEAR_OF_CENTURY) at = writeTwo(at, <u32> Days.yearOf(day) % 100);
      else if (step == Part.HOUR_OF_HALF) at = writeTwo(at, (seconds / 3600 + 11) % 12 + 1);
      else if (step >= Part.MONTH_NAME) {
        let place = <i32> (seconds >= 43200), names = 2;
        if (step != Part.HALF_NAME) {
          const isMonth = step == Part.MONTH_NAME;
          place =
            <i32> (isMonth ? max(Days.monthOf(day) - 1, 0) : Days.weekdayOf(get<i64>(days, row)));
          names = isMonth ? 12 : 7;
        }
        const name = layout + <usize> (i + 1 + place * Part.NAME_STEPS) * 2;
        v128.store(at, v128.load(name));
        at += <usize> load<u8>(name, 2 * Part.NAME_STEPS - 1);
        i += names * Part.NAME_STEPS;
      } else if (step != Part.FRACTION) {
        writeNine(at, nanoseconds);
        at += <usize> (3 * (step - Part.MILLISECONDS + 1));
      } else if (nanoseconds != 0) {
        store<u8>(at, POINT);
        writeNine(at + 1, nanoseconds);
        for (at += 10; load<u8>(at - 1) == ZERO;) at--;
      }
    }
    set<i32>(ends + 4, row, <i32> (at - target));
  }
}

/** Two digits, or a number far below zero. */
// @inline
function readTwo(at: usize): i64 {
  const tens = <u32> load<u8>(at) - ZERO, ones = <u32> load<u8>(at, 1) - ZERO;
  return max(tens, ones) <= 9 ? <i64> (tens * 10 + ones) : -1000000;
}

/**
 * Writes ticks in `width` bytes, or days if `ticksPerSecond` is 0. Of the fractions it knows only
 * FRACTION. If `isIso`, text may end after its day, and have a T for a space.
 */
// @kernel
export function parseTimes(
  offsets: usize,
  bytes: usize,
  count: i32,
  layout: usize,
  stepCount: i32,
  isIso: bool,
  ticksPerSecond: i64,
  width: usize,
  target: usize,
  hard: usize,
): void {
  const mostSeconds = i64.MAX_VALUE / max(ticksPerSecond, 1) - 1;
  for (let row = 0; row < count; row++, target += width) {
    const end = bytes + <usize> get<i32>(offsets + 4, row);
    let at = bytes + <usize> get<i32>(offsets, row), isSure = true;
    let year: i64 = 1900, month: i64 = 1, day: i64 = 1;
    let hour: i64 = 0, minute: i64 = 0, second: i64 = 0, fraction: i64 = 0;
    for (let i = 0; i < stepCount && at <= end; i++) {
      const step = <i32> get<u16>(layout, i);
      if (step >= Part.PLAIN) {
        const byte = <i32> load<u8>(at), mayDiffer = isIso && step == Part.PLAIN + 32;
        if (mayDiffer && at == end) break;
        if (byte != step - Part.PLAIN && !(mayDiffer && byte == 84)) isSure = false;
        at++;
      } else if (step == Part.FRACTION) {
        if (at == end || load<u8>(at) != POINT) continue;
        const first = ++at;
        let unit: i64 = 1;
        for (; at < end && at < first + 9 && <u32> load<u8>(at) - ZERO <= 9; at++, unit *= 10) {
          fraction = fraction * 10 + <i64> load<u8>(at) - ZERO;
        }
        fraction = fraction * ticksPerSecond / unit;
        if (at == first) isSure = false;
      } else {
        const value = readTwo(at);
        at += 2;
        if (step == Part.YEAR) {
          year = value * 100 + readTwo(at);
          at += 2;
        } else if (step == Part.MONTH) month = value;
        else if (step == Part.DAY) day = value;
        else if (step == Part.HOUR) hour = value;
        else if (step == Part.MINUTE) minute = value;
        else second = value;
      }
    }
    const days = Days.toEpochDays(year, month, day);
    const seconds = days * 86400 + hour * 3600 + minute * 60 + second;
    isSure = isSure && at == end && year >= 0 && Days.isRealDay(year, month, day) &&
      <u64> hour < 24 && <u64> minute < 60 && <u64> second < 60 && abs(seconds) <= mostSeconds;
    if (!isSure) setBit(hard, row);
    store<i64>(target, ticksPerSecond == 0 ? days : seconds * ticksPerSecond + fraction);
  }
}
