// Dates and times in ISO 8601. Each function gives the position after what it wrote.

import {
  formatDate,
  formatTimestamp,
  readWhole,
  SECONDS_PER_DAY,
  toMoment,
} from "../../../columns/mod.ts";
import { TICKS_PER_SECOND, type TypeOfKind } from "../../../types/mod.ts";
import { COLON, MINUS, POINT, ZERO } from "../lines/ascii.ts";
import { putDigits } from "./numbers.ts";
import { putAscii } from "./output.ts";

/** 0001-01-01 and 9999-12-31, between which a year has four digits. */
const [FIRST_DAY, LAST_DAY] = [-719_162, 2_932_896];

export function putDate(bytes: Uint8Array, at: number, days: number): number {
  if (days < FIRST_DAY || days > LAST_DAY) return putAscii(bytes, at, formatDate(days));
  // In quarter days since 0000-03-01, centuries and years are each of one length.
  const quarters = 4 * (days + 719_468) + 3;
  const century = (quarters / 146_097) | 0;
  const inCentury = (quarters - century * 146_097) | 3;
  const year = (inCentury / 1461) | 0;
  const inYear = (inCentury - year * 1461) >> 2;
  const month = ((5 * inYear + 2) / 153) | 0;
  putDigits(bytes, at, century * 100 + year + (month >= 10 ? 1 : 0), 4);
  bytes[at + 4] = bytes[at + 7] = MINUS;
  putDigits(bytes, at + 5, month >= 10 ? month - 9 : month + 3, 2);
  return putDigits(bytes, at + 8, inYear - (((153 * month + 2) / 5) | 0) + 1, 2);
}

/** `separator` stands between date and time. A zone shows as its offset at that instant. */
export function putTimestamp(
  bytes: Uint8Array,
  at: number,
  words: Int32Array,
  row: number,
  { unit, zone }: TypeOfKind<"timestamp">,
  separator: number,
): number {
  const perSecond = TICKS_PER_SECOND[unit];
  const low = words[2 * row];
  let seconds = Math.floor((words[2 * row + 1] * 2 ** 32 + (low >>> 0)) / perSecond);
  let ticks = (low - Math.imul(seconds, perSecond)) | 0;
  // The rough quotient is off by one at most, which the exact low word shows.
  const carry = ticks < 0 ? -1 : ticks >= perSecond ? 1 : 0;
  seconds += carry;
  ticks -= carry * perSecond;
  const days = Math.floor(seconds / SECONDS_PER_DAY);
  if (days < FIRST_DAY || days > LAST_DAY || (zone !== null && zone !== "UTC")) {
    const text = formatTimestamp(toMoment(readWhole(words, row, 2, true), unit), zone);
    return putAscii(bytes, at, text.replace(" ", String.fromCharCode(separator)));
  }
  const clock = (seconds - days * SECONDS_PER_DAY) | 0;
  at = putDate(bytes, at, days | 0);
  bytes[at] = separator;
  bytes[at + 3] = bytes[at + 6] = COLON;
  putDigits(bytes, at + 1, (clock / 3600) | 0, 2);
  putDigits(bytes, at + 4, ((clock / 60) | 0) % 60, 2);
  at = putDigits(bytes, at + 7, clock % 60, 2);
  if (ticks !== 0) {
    bytes[at] = POINT;
    at = putDigits(bytes, at + 1, (ticks * (1e9 / perSecond)) | 0, 9);
    while (bytes[at - 1] === ZERO) at--;
  }
  return zone === null ? at : putAscii(bytes, at, "+00:00");
}
