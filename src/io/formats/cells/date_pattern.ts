import { preview, quote, WeftError } from "../../../support/mod.ts";
import { COLON, COMMA, isDigit, MINUS, PLUS, POINT, SPACE } from "../lines/ascii.ts";

export const ISO_DATE = "%Y-%m-%d";

const MONTHS = ("january february march april may june july august september october november " +
  "december").split(" ");
const WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday".split(" ");
const MONTH_DAYS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
const DIRECTIVES = "YymdebBaAHIMSfpz";
/** As in POSIX, two-digit years from here on lie in the 1900s. */
export const FIRST_SHORT_YEAR = 69;

/** Returns `pattern` if it is a `dateFormat` that names a year, a month and known parts only. */
export function checkDatePattern(pattern: unknown): string {
  const example = 'such as "%d/%m/%Y" or "%m/%d/%y %I:%M %p"';
  if (typeof pattern !== "string" || !/%[Yy]/.test(pattern) || !/%[mbB]/.test(pattern)) {
    throw new WeftError(
      "type",
      `dateFormat must be a pattern with a year and a month, ${example}, not ${preview(pattern)}.`,
    );
  }
  for (const [directive, letter] of pattern.matchAll(/%(.?)/gs)) {
    if (letter !== "" && `${DIRECTIVES}%`.includes(letter)) continue;
    const known = [...DIRECTIVES].map((name) => `%${name}`).join(" ");
    throw new WeftError("type", `dateFormat has no ${quote(directive)}. It knows ${known}.`);
  }
  return pattern;
}

/**
 * Reads dates from bytes by a pattern in the manner of strptime. A pattern without a time of day
 * also takes one after the date. The members hold what the last successful `read` found.
 */
export class DatePattern {
  readonly pattern: string;
  days = 0;
  /** Seconds since midnight. */
  seconds = 0;
  nanoseconds = 0;
  offsetSeconds = 0;
  hasClock = false;
  hasOffset = false;

  /** A byte to match, or the negated letter of a directive. */
  readonly #steps: number[] = [];
  readonly #isIso: boolean;
  readonly #spellsClock: boolean;
  #bytes: Uint8Array = new Uint8Array(0);
  #at = 0;
  #end = 0;

  constructor(pattern: string) {
    this.pattern = pattern;
    this.#isIso = pattern === ISO_DATE;
    this.#spellsClock = /%[HI]/.test(pattern);
    const bytes = new TextEncoder().encode(pattern);
    for (let i = 0; i < bytes.length; i++) {
      this.#steps.push(bytes[i] !== 37 ? bytes[i] : bytes[++i] === 37 ? 37 : -bytes[i]);
    }
  }

  /** Whether all of the range is a date that exists. */
  read(bytes: Uint8Array, start: number, end: number): boolean {
    this.#bytes = bytes;
    this.#at = start;
    this.#end = end;
    this.seconds = this.nanoseconds = this.offsetSeconds = 0;
    this.hasClock = this.#spellsClock;
    this.hasOffset = false;
    if (!(this.#isIso ? this.#isoDate() : this.#followSteps())) return false;
    return this.#at === end || (!this.#spellsClock && this.#clock() && this.#at === end);
  }

  #isoDate(): boolean {
    const sign = this.#skip(MINUS) ? -1 : this.#skip(PLUS) ? 1 : 0;
    const year = sign === 0 ? this.#number(4, 4) : this.#number(6, 7);
    if (year < 0 || !this.#skip(MINUS)) return false;
    const month = this.#number(1, 2);
    return this.#skip(MINUS) && this.#setDay(sign < 0 ? -year : year, month, this.#number(1, 2));
  }

  #followSteps(): boolean {
    let [year, month, day, hour, minute, second, half] = [0, 0, 1, 0, 0, 0, -1];
    for (const step of this.#steps) {
      let found: number;
      if (step >= 0) found = (step === SPACE ? this.#spaces() : this.#skip(step)) ? 0 : -1;
      else {
        const letter = String.fromCharCode(-step);
        if (letter === "Y") found = year = this.#number(4, 4);
        else if (letter === "y") {
          found = this.#number(2, 2);
          year = found + (found < FIRST_SHORT_YEAR ? 2000 : 1900);
        } else if (letter === "m") found = month = this.#number(1, 2);
        else if (letter === "d" || letter === "e") found = day = this.#number(1, 2);
        else if (letter === "b" || letter === "B") found = month = this.#name(MONTHS);
        else if (letter === "a" || letter === "A") found = this.#name(WEEKDAYS);
        else if (letter === "H" || letter === "I") found = hour = this.#number(1, 2);
        else if (letter === "M") found = minute = this.#number(2, 2);
        else if (letter === "S") found = second = this.#number(2, 2);
        else if (letter === "p") found = half = this.#halfOfDay();
        else found = (letter === "f" ? this.#fraction() : this.#offset()) ? 0 : -1;
      }
      if (found < 0) return false;
    }
    return this.#setDay(year, month, day) && this.#setClock(hour, minute, second, half);
  }

  #clock(): boolean {
    if (!this.#skip(84)) {
      this.#skip(COMMA);
      if (!this.#spaces()) return false;
    }
    const hour = this.#number(1, 2);
    const minute = this.#skip(COLON) ? this.#number(2, 2) : -1;
    let second = 0;
    if (this.#skip(COLON)) {
      second = this.#number(2, 2);
      if ((this.#skip(POINT) || this.#skip(COMMA)) && !this.#fraction()) return false;
    }
    let half = -1;
    if (this.#at < this.#end) {
      this.#spaces();
      half = this.#halfOfDay();
      if (half >= 0) this.#spaces();
      if (this.#at < this.#end && !this.#offset()) return false;
    }
    this.hasClock = true;
    return this.#setClock(hour, minute, second, half);
  }

  #setDay(year: number, month: number, day: number): boolean {
    if (month < 1 || month > 12 || day < 1) return false;
    if (day > MONTH_DAYS[month - 1]) {
      const leap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
      if (!leap || month !== 2 || day !== 29) return false;
    }
    // Years that start in March have their leap day last.
    const years = month > 2 ? year : year - 1;
    const leapDays = (years >> 2) - Math.floor(years / 100) + Math.floor(years / 400);
    const monthStart = ((153 * (month > 2 ? month - 3 : month + 9) + 2) / 5) | 0;
    this.days = years * 365 + leapDays + monthStart + day - 719_469;
    return true;
  }

  #setClock(hour: number, minute: number, second: number, half: number): boolean {
    if (hour < 0 || minute < 0 || second < 0 || minute > 59 || second > 59) return false;
    if (half < 0 ? hour > 23 : hour > 12) return false;
    this.seconds = (half < 0 ? hour : hour % 12 + half * 12) * 3600 + minute * 60 + second;
    return true;
  }

  #fraction(): boolean {
    const start = this.#at;
    let value = this.#number(1, 9);
    if (value < 0) return false;
    for (let digits = this.#at - start; digits < 9; digits++) value *= 10;
    this.nanoseconds = value;
    return true;
  }

  #offset(): boolean {
    this.hasOffset = true;
    if (this.#skip(90)) return true;
    if ((this.#word("utc") || this.#word("gmt")) && this.#at === this.#end) return true;
    const sign = this.#skip(MINUS) ? -1 : this.#skip(PLUS) ? 1 : 0;
    const hours = this.#number(2, 2);
    const more = this.#skip(COLON) || (this.#at < this.#end && isDigit(this.#bytes[this.#at]));
    const minutes = more ? this.#number(2, 2) : 0;
    const seconds = this.#skip(COLON) ? this.#number(2, 2) : 0;
    this.offsetSeconds = sign * (hours * 3600 + minutes * 60 + seconds);
    return sign !== 0 && hours >>> 0 < 24 && minutes >>> 0 < 60 && seconds >>> 0 < 60;
  }

  #halfOfDay(): number {
    return this.#word("am") ? 0 : this.#word("pm") ? 1 : -1;
  }

  /** The position, from 1, of the name that follows in full or as three letters; else -1. */
  #name(names: readonly string[]): number {
    for (let i = 0; i < names.length; i++) {
      if (this.#word(names[i]) || this.#word(names[i], 3)) return i + 1;
    }
    return -1;
  }

  #word(word: string, length = word.length): boolean {
    if (this.#at + length > this.#end) return false;
    for (let i = 0; i < length; i++) {
      if ((this.#bytes[this.#at + i] | 32) !== word.charCodeAt(i)) return false;
    }
    this.#at += length;
    return true;
  }

  #number(leastDigits: number, mostDigits: number): number {
    const bytes = this.#bytes;
    const start = this.#at;
    const end = Math.min(this.#end, start + mostDigits);
    let at = start;
    let value = 0;
    while (at < end && isDigit(bytes[at])) value = value * 10 + (bytes[at++] - 48);
    this.#at = at;
    return at - start < leastDigits ? -1 : value;
  }

  #spaces(): boolean {
    const start = this.#at;
    while (this.#at < this.#end && this.#bytes[this.#at] === SPACE) this.#at++;
    return this.#at > start;
  }

  #skip(byte: number): boolean {
    if (this.#at >= this.#end || this.#bytes[this.#at] !== byte) return false;
    this.#at++;
    return true;
  }
}
