import { TICKS_PER_SECOND, type TimeUnit } from "../types/mod.ts";
import { SECONDS_PER_DAY, toCalendarDay, toEpochDays } from "./calendar.ts";
import { addWholes, floorDivideWholes, multiplyWholes, type Whole } from "./whole_numbers.ts";
import { wallToEpochSeconds, zoneOffsetSeconds } from "./zone_offsets.ts";

const DAY = String.raw`(\d{4}|[+-]\d{4,7})-(\d\d?)-(\d\d?)`;
const CLOCK = String.raw`(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?`;
const DATE = new RegExp(`^${DAY}$`);
const TIME = new RegExp(`^${CLOCK}$`);
const TIMESTAMP = new RegExp(
  String.raw`^${DAY}(?:[T ]${CLOCK} ?(Z|UTC|([+-])(\d\d)(?::?([0-5]\d)(?::([0-5]\d))?)?)?)?$`,
  "i",
);

/** Seconds since the epoch or since midnight, and the nanoseconds past that second. */
export interface Moment {
  readonly seconds: number;
  readonly nanoseconds: number;
}

/** Days since the epoch of an ISO date, or null if the text is none. */
export function parseDate(text: string): number | null {
  const match = DATE.exec(text);
  return match && toEpochDays(Number(match[1]), Number(match[2]), Number(match[3]));
}

/** An ISO time of day, or null if the text is none. */
export function parseTime(text: string): Moment | null {
  const match = TIME.exec(text);
  return match && readClock(match.slice(1));
}

/** An ISO date or timestamp. Without an offset it is read in `zone`; with one, moved to UTC. */
export function parseTimestamp(text: string, zone: string | null): Moment | null {
  const match = TIMESTAMP.exec(text);
  if (!match) return null;
  const days = toEpochDays(Number(match[1]), Number(match[2]), Number(match[3]));
  const clock = readClock(match.slice(4, 8));
  const [offset, sign, hours = 0, minutes = 0, rest = 0] = match.slice(8);
  if (days === null || clock === null || Number(hours) > 23) return null;
  const wall = days * SECONDS_PER_DAY + clock.seconds;
  const ahead = (sign === "-" ? -1 : 1) *
    (Number(hours) * 3600 + Number(minutes) * 60 + Number(rest));
  const seconds = offset === undefined && zone !== null
    ? wallToEpochSeconds(zone, wall)
    : wall - ahead;
  return { seconds, nanoseconds: clock.nanoseconds };
}

/** Whether `unit` is fine enough to hold the moment. */
export function fitsUnit(moment: Moment, unit: TimeUnit): boolean {
  return moment.nanoseconds % (1e9 / TICKS_PER_SECOND[unit]) === 0;
}

/** The moment as a count of `unit`, rounded down. */
export function toTicks({ seconds, nanoseconds }: Moment, unit: TimeUnit): Whole {
  const perSecond = TICKS_PER_SECOND[unit];
  return addWholes(multiplyWholes(seconds, perSecond), Math.floor(nanoseconds / (1e9 / perSecond)));
}

export function toMoment(ticks: Whole, unit: TimeUnit): Moment {
  const perSecond = TICKS_PER_SECOND[unit];
  const seconds = floorDivideWholes(ticks, perSecond);
  const rest = addWholes(ticks, multiplyWholes(seconds, -perSecond));
  return { seconds: Number(seconds), nanoseconds: Number(rest) * (1e9 / perSecond) };
}

export function formatDate(epochDays: number): string {
  const { year, month, day } = toCalendarDay(epochDays);
  const sign = year < 0 ? "-" : year > 9999 ? "+" : "";
  return `${sign}${pad(Math.abs(year), sign ? 6 : 4)}-${pad(month)}-${pad(day)}`;
}

/** `HH:MM:SS`, with as many decimals as the moment needs. */
export function formatTime({ seconds, nanoseconds }: Moment): string {
  const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60];
  const fraction = nanoseconds === 0 ? "" : `.${pad(nanoseconds, 9).replace(/0+$/, "")}`;
  return parts.map((part) => pad(part)).join(":") + fraction;
}

/** Date and time as the zone's clocks show them, followed by its offset if there is a zone. */
export function formatTimestamp({ seconds, nanoseconds }: Moment, zone: string | null): string {
  const ahead = zone === null ? 0 : zoneOffsetSeconds(zone, seconds);
  const days = Math.floor((seconds + ahead) / SECONDS_PER_DAY);
  const time = formatTime({ seconds: seconds + ahead - days * SECONDS_PER_DAY, nanoseconds });
  if (zone === null) return `${formatDate(days)} ${time}`;
  const offset = formatTime({ seconds: Math.abs(ahead), nanoseconds: 0 }).replace(/:00$/, "");
  return `${formatDate(days)} ${time}${ahead < 0 ? "-" : "+"}${offset}`;
}

function readClock(
  [hour = "0", minute = "0", second = "0", fraction = ""]: string[],
): Moment | null {
  if (Number(hour) > 23 || Number(minute) > 59 || Number(second) > 59) return null;
  return {
    seconds: Number(hour) * 3600 + Number(minute) * 60 + Number(second),
    nanoseconds: Number(fraction.padEnd(9, "0")),
  };
}

function pad(number: number, digits = 2): string {
  return String(number).padStart(digits, "0");
}
