// The proleptic Gregorian calendar. Years are counted from March, which puts the leap day last, in
// cycles of 400 years. Within a cycle each division is a product and a shift, by the method of Neri
// and Schneider.

import { floorDivide } from "../support/division.ts";

const DAYS_PER_CYCLE: i64 = 146097;
/** From 0000-03-01 to 1970-01-01. */
const DAYS_BEFORE_EPOCH: i64 = 719468;

/** A day since 1970 as its year, month and day in one word, which the next three take apart. */
// @inline
export function toCalendarDay(epochDays: i64): i64 {
  let days = epochDays + DAYS_BEFORE_EPOCH, cycles: i64 = 0;
  // The products below are exact for some 11,000 years.
  if (<u64> days >= 1 << 22) {
    cycles = floorDivide(days, DAYS_PER_CYCLE);
    days -= cycles * DAYS_PER_CYCLE;
  }
  const quarters = 4 * days + 3, century = (quarters * 30103606) >> 42;
  const rest = (quarters - century * DAYS_PER_CYCLE) | 3, years = (rest * 2939745) >> 32;
  const sinceMarch = (rest - years * 1461) >> 2, month = (2141 * sinceMarch + 197913) >> 16;
  const isNextYear = <i64> (month > 12);
  const year = cycles * 400 + century * 100 + years + isNextYear;
  return (year << 9) | ((month - 12 * isNextYear) << 5) | (sinceMarch - daysBefore(month) + 1);
}

// @inline
export function yearOf(day: i64): i64 {
  return day >> 9;
}

// @inline
export function monthOf(day: i64): i64 {
  return (day >> 5) & 15;
}

// @inline
export function dayOf(day: i64): i64 {
  return day & 31;
}

/** From the first of March to that of a month from 3 to 14. */
// @inline
function daysBefore(month: i64): i64 {
  return (979 * month - 2919) >> 5;
}

// @inline
export function toEpochDays(year: i64, month: i64, day: i64): i64 {
  const isEarly = <i64> (month < 3);
  let years = year - isEarly, cycles: i64 = 0;
  if (<u64> years >= 1 << 14) {
    cycles = floorDivide(years, 400);
    years -= cycles * 400;
  }
  const centuries = (years * 5243) >> 19;
  return cycles * DAYS_PER_CYCLE + ((years * 1461) >> 2) - centuries + (centuries >> 2) +
    daysBefore(month + 12 * isEarly) + day - 1 - DAYS_BEFORE_EPOCH;
}

// @inline
export function isLeapYear(year: i64): bool {
  return (year & 3) == 0 && ((year & 15) == 0 || year % 25 != 0);
}

// @inline
export function daysInMonth(year: i64, month: i64): i64 {
  return month == 2 ? 28 + <i64> isLeapYear(year) : 30 + ((month + (month >> 3)) & 1);
}

// @inline
export function isRealDay(year: i64, month: i64, day: i64): bool {
  return <u64> (month - 1) < 12 && day >= 1 && (day <= 28 || day <= daysInMonth(year, month));
}

/** Months since January of year 0. */
// @inline
export function monthIndexOf(day: i64): i64 {
  return yearOf(day) * 12 + monthOf(day) - 1;
}

/** That day of the month, or its last if it has fewer. */
// @inline
export function dayInMonth(monthIndex: i64, day: i64): i64 {
  const year = <u64> monthIndex < 1 << 18
    ? (monthIndex * 349526) >> 22
    : floorDivide(monthIndex, 12);
  const month = monthIndex - year * 12 + 1;
  return toEpochDays(year, month, day <= 28 ? day : min(day, daysInMonth(year, month)));
}
