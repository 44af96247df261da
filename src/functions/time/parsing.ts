// Timestamps from text, by patterns in the manner of strptime.

import {
  decodeText,
  SECONDS_PER_DAY,
  toEpochDays,
  toTicks,
  type Whole,
  wholeRange,
} from "../../columns/mod.ts";
import { describeExpr, type Expr, type FunctionDefinition } from "../../expr/mod.ts";
import { FRACTION } from "../../kernels/constants/time_parts.ts";
import { preview, quote, WeftError } from "../../support/mod.ts";
import type { TypeOfKind } from "../../types/mod.ts";
import { constant, constantOf, onStored, optional, TEXT } from "../makers/mod.ts";
import { dayOfYear, fromWall } from "./clock.ts";
import { layoutOf, patternPieces } from "./formatting.ts";
import { MONTH_NAMES, WEEKDAY_NAMES } from "./names.ts";
import { timeParser, zoneOf } from "./wall_clock.ts";
import { ZONE } from "./zones.ts";

const UNSET = {
  year: 1900,
  month: 1,
  day: 1,
  dayOfYear: NaN,
  hour: 0,
  hourOfHalf: NaN,
  half: NaN,
  minute: 0,
  second: 0,
  nanoseconds: 0,
  offset: NaN,
  epoch: NaN,
  weekday: NaN,
};

type Fields = typeof UNSET;

/** What a directive matches, the field that it fills, and how if the text is not that number. */
type Directive = [source: string, field: keyof Fields, read?: (text: string) => number];

/** As in POSIX, two-digit years from here on lie in the 1900s. */
const FIRST_SHORT_YEAR = 69;
const TWO_DIGITS = String.raw`\d\d?`;
const NANOSECOND_DIRECTIVES = ["n", "9f", ".9f"];

function named(field: keyof Fields, names: readonly string[]): Directive {
  const source = names.map((name) => `${name.slice(0, 3)}(?:${name.slice(3)})?`).join("|");
  const short = names.map((name) => name.slice(0, 3).toLowerCase());
  return [source, field, (text) => short.indexOf(text.slice(0, 3).toLowerCase()) + 1];
}

function fraction(source: string): Directive {
  return [source, "nanoseconds", (text) => Number(text.replace(".", "").padEnd(9, "0"))];
}

const OFFSET: Directive = [String.raw`Z|[+-](?:[01]\d|2[0-3])(?::?[0-5]\d)?`, "offset", (text) => {
  const digits = text.slice(1).replace(":", "").padEnd(4, "0");
  return (text[0] === "-" ? -60 : 60) * (Number(digits.slice(0, 2)) * 60 + Number(digits.slice(2)));
}];

const NUMBERS: Record<string, Directive> = {
  Y: [String.raw`\d{4}`, "year"],
  y: [TWO_DIGITS, "year", (text) => Number(text) + (Number(text) < FIRST_SHORT_YEAR ? 2000 : 1900)],
  m: [TWO_DIGITS, "month"],
  d: [TWO_DIGITS, "day"],
  j: [String.raw`\d{1,3}`, "dayOfYear"],
  H: [TWO_DIGITS, "hour"],
  I: [TWO_DIGITS, "hourOfHalf"],
  M: [TWO_DIGITS, "minute"],
  S: [TWO_DIGITS, "second"],
};

const DIRECTIVES: Record<string, Directive | null> = {
  ...NUMBERS,
  ...Object.fromEntries(Object.entries(NUMBERS).map(([letter, number]) => [`-${letter}`, number])),
  ...Object.fromEntries([3, 6, 9].flatMap((digits) => [
    [`${digits}f`, fraction(String.raw`\d{${digits}}`)],
    [`.${digits}f`, fraction(String.raw`\.\d{${digits}}`)],
  ])),
  f: fraction(String.raw`\d{1,9}`),
  g: fraction(String.raw`\d{1,3}`),
  n: fraction(String.raw`\d{1,9}`),
  ".f": fraction(String.raw`(?:\.\d{1,9})?`),
  e: [` ?${TWO_DIGITS}`, "day"],
  s: [String.raw`-?\d{1,15}`, "epoch"],
  a: named("weekday", WEEKDAY_NAMES),
  A: named("weekday", WEEKDAY_NAMES),
  b: named("month", MONTH_NAMES),
  B: named("month", MONTH_NAMES),
  p: ["[AP]M", "half", (text) => /^p/i.test(text) ? 12 : 0],
  z: OFFSET,
  ":z": OFFSET,
  "%": null,
};

function piecesOf(pattern: Expr): string[] {
  return patternPieces(constantOf(pattern), Object.keys(DIRECTIVES));
}

/** Reads a text's fields, or gives null if it does not follow the pattern. */
function fieldReader(pieces: readonly string[]): (text: string) => Fields | null {
  const directives: Directive[] = [];
  const sources = pieces.map((piece, i) => {
    const directive = i % 2 === 1 ? DIRECTIVES[piece] : null;
    if (!directive) return piece.replace(/[^\w\s]/g, "\\$&").replace(/\s+/g, "\\s+");
    directives.push(directive);
    return `(${directive[0]})`;
  });
  const regexp = new RegExp(String.raw`^\s*${sources.join("")}\s*$`, "i");
  return (text) => {
    const match = regexp.exec(text);
    if (!match) return null;
    const fields = { ...UNSET };
    directives.forEach(([, field, read = Number], i) => fields[field] = read(match[i + 1]));
    return fields;
  };
}

function toStored(fields: Fields, type: TypeOfKind<"timestamp">): Whole | null {
  const { year, hourOfHalf, half, minute, second, nanoseconds, offset, epoch } = fields;
  if (!Number.isNaN(epoch)) return toTicks({ seconds: epoch, nanoseconds }, type.unit);
  const byOrdinal = !Number.isNaN(fields.dayOfYear);
  const days = byOrdinal
    ? toEpochDays(year, 1, 1)! + fields.dayOfYear - 1
    : toEpochDays(year, fields.month, fields.day);
  if (days === null || (byOrdinal && dayOfYear(days) !== fields.dayOfYear)) return null;
  const hour = Number.isNaN(hourOfHalf) ? fields.hour : hourOfHalf;
  const hasHalf = !Number.isNaN(half);
  const isTwelveHour = hasHalf || !Number.isNaN(hourOfHalf);
  if (hour > 23 || minute > 59 || second > 59 || (isTwelveHour && (hour < 1 || hour > 12))) {
    return null;
  }
  const seconds = days * SECONDS_PER_DAY + (hasHalf ? hour % 12 + half : hour) * 3600 +
    minute * 60 + second;
  if (Number.isNaN(offset)) return fromWall({ seconds, nanoseconds }, type);
  return toTicks({ seconds: seconds - offset, nanoseconds }, type.unit);
}

/** Takes the text, a pattern and perhaps a zone. A pattern with an offset gives UTC by default. */
function parser(name: string, raises: boolean): FunctionDefinition {
  return onStored(name, {
    takes: [TEXT, constant(TEXT), optional(ZONE)],
    returns([, pattern, zone]) {
      const used = piecesOf(pattern).filter((_, i) => i % 2 === 1);
      const unit = used.some((piece) => NANOSECOND_DIRECTIVES.includes(piece)) ? "ns" : "us";
      const hasOffset = used.some((piece) => DIRECTIVES[piece] === OFFSET);
      return { kind: "timestamp", unit, zone: zone ? constantOf(zone) : hasOffset ? "UTC" : null };
    },
    fallible: raises,
    nullable: !raises,
    onKernels({ type, args: [, pattern] }) {
      const layout = layoutOf(piecesOf(pattern), { ".f": [FRACTION] });
      return layout && zoneOf(type) === "UTC" ? timeParser(type, layout, false) : null;
    },
    prepare({ type, args: [input, pattern] }) {
      const [read, [least, most]] = [fieldReader(piecesOf(pattern)), wholeRange(type)];
      return (bytes: Uint8Array, start: number, end: number) => {
        const text = decodeText(bytes, start, end);
        const fields = read(text);
        const stored = fields && toStored(fields, type as TypeOfKind<"timestamp">);
        if (stored !== null && stored >= least && stored <= most) return stored;
        if (!raises) return null;
        throw new WeftError(
          "parse",
          `${preview(text)} in ${describeExpr(input)} is no time of the form ` +
            `${
              quote(constantOf(pattern))
            }. Mend the pattern, or pass { strict: false } to get null.`,
        );
      };
    },
  });
}

export const strptime = parser("strptime", true);
export const tryStrptime = parser("tryStrptime", false);
