export const SECONDS_PER_DAY = 86_400;

const DAYS_PER_400_YEARS = 146_097;
const MS_PER_DAY = SECONDS_PER_DAY * 1000;
const MAX_DATE_SECONDS = 8.6e12;

/** A day of the proleptic Gregorian calendar. */
export interface CalendarDay {
  year: number;
  month: number;
  day: number;
}

// The calendar repeats every 400 years, so `Date` serves for years that lie beyond its range.

/** Days since 1970-01-01, or null if there is no such day. */
export function toEpochDays(year: number, month: number, day: number): number | null {
  if (month < 1 || month > 12 || day < 1) return null;
  const cycles = Math.floor((year - 2000) / 400);
  const time = Date.UTC(year - cycles * 400, month - 1, day);
  if (day > 28 && time >= Date.UTC(year - cycles * 400, month, 1)) return null;
  return time / MS_PER_DAY + cycles * DAYS_PER_400_YEARS;
}

export function toCalendarDay(epochDays: number): CalendarDay {
  const cycles = Math.floor(epochDays / DAYS_PER_400_YEARS);
  const date = new Date((epochDays - cycles * DAYS_PER_400_YEARS) * MS_PER_DAY);
  return {
    year: date.getUTCFullYear() + cycles * 400,
    month: date.getUTCMonth() + 1,
    day: date.getUTCDate(),
  };
}

const offsetFormats = new Map<string, Intl.DateTimeFormat>();

/** How many seconds the zone's clocks are ahead of UTC at that instant. */
export function zoneOffsetSeconds(zone: string, epochSeconds: number): number {
  if (zone === "UTC") return 0;
  let format = offsetFormats.get(zone);
  if (!format) {
    format = new Intl.DateTimeFormat("en-US", { timeZone: zone, timeZoneName: "longOffset" });
    offsetFormats.set(zone, format);
  }
  const seconds = Math.max(-MAX_DATE_SECONDS, Math.min(MAX_DATE_SECONDS, epochSeconds));
  const [, sign, hours = 0, minutes = 0, rest = 0] =
    /GMT([+-])(\d+):(\d+)(?::(\d+))?/.exec(format.format(seconds * 1000)) ?? [];
  return (sign === "-" ? -1 : 1) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(rest));
}

/**
 * The instant at which the zone's clocks show `wallSeconds`. As in `Temporal`, a time that occurs
 * twice is the earlier one, and a time that is skipped moves forward by the gap.
 */
export function wallToEpochSeconds(zone: string, wallSeconds: number): number {
  const before = zoneOffsetSeconds(zone, wallSeconds - SECONDS_PER_DAY);
  const after = zoneOffsetSeconds(zone, wallSeconds + SECONDS_PER_DAY);
  const holds = (offset: number): boolean =>
    zoneOffsetSeconds(zone, wallSeconds - offset) === offset;
  return wallSeconds - (before === after || holds(before) || !holds(after) ? before : after);
}
