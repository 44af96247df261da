// ISO dates and timestamps. Each reader gives false for any other spelling.

import { get } from "../support/arrays.ts";
import { digitsAt } from "./numbers.ts";

const NO_DATE = i32.MIN_VALUE;
const SPACE = 32;
const MINUS = 45;
const POINT = 46;
const COLON = 58;
const LETTER_T = 84;

/** Days since 1970. Leap days are left to the parser. */
// @inline
function daysAt(from: usize): i32 {
  if (load<u8>(from, 4) != MINUS || load<u8>(from, 7) != MINUS) return NO_DATE;
  const year = <i32> digitsAt(from, 4);
  const month = <u32> digitsAt(from + 5, 2);
  const day = <u32> digitsAt(from + 8, 2);
  const monthDays: u32 = 28 + (0x3bbeecc >> 2 * month & 3);
  if (year < 1 || month - 1 >= 12 || day - 1 >= monthDays) return NO_DATE;
  // Years that start in March have their leap day last.
  const years = <u32> year - <u32> (month < 3);
  const monthStart = (153 * select<u32>(month + 9, month - 3, month < 3) + 2) / 5;
  return years * 365 + (years >> 2) - years / 100 + years / 400 + monthStart + day - 719469;
}

// @inline
export function readDate(from: usize, length: i32, target: usize): bool {
  if (length != 10) return false;
  const days = daysAt(from);
  store<i32>(target, days);
  return days != NO_DATE;
}

/** `suffix` is the letter that ends each timestamp, or 0. */
// @inline
export function readMicros(
  from: usize,
  length: i32,
  suffix: i32,
  powers: usize,
  target: usize,
): bool {
  const places = length - 20 - <i32> (suffix != 0);
  if (places != -1 && (<u32> (places - 1) >= 6 || load<u8>(from, 19) != POINT)) return false;
  if (suffix != 0 && <i32> load<u8>(from + length - 1) != suffix) return false;
  const gap = load<u8>(from, 10);
  if (gap != SPACE && gap != LETTER_T) return false;
  if (load<u8>(from, 13) != COLON || load<u8>(from, 16) != COLON) return false;
  const hour = <u32> digitsAt(from + 11, 2);
  const minute = <u32> digitsAt(from + 14, 2);
  const second = <u32> digitsAt(from + 17, 2);
  const fraction = places > 0 ? digitsAt(from + 20, places) * get<i64>(powers, 6 - places) : 0;
  if (hour >= 24 || minute >= 60 || second >= 60 || fraction < 0) return false;
  const days = daysAt(from);
  const seconds = <i64> days * 86400 + <i64> (hour * 3600 + minute * 60 + second);
  store<i64>(target, seconds * 1000000 + fraction);
  return days != NO_DATE;
}
