// Finds the delimiter and the header from the first rows.

import { decodeText } from "../../../columns/mod.ts";
import { plural, preview } from "../../../support/mod.ts";
import { afterLineBreak, COMMA, lineEnd, NO_BYTE, QUOTE, TAB } from "../lines/ascii.ts";
import type { Block } from "../lines/block.ts";
import type { Dialect } from "./cursor.ts";
import { readRows, type Row } from "./first_rows.ts";
import type { CheckedOptions } from "./options.ts";
import { mayStartWithProse, titleCount } from "./titles.ts";

export const SEMICOLON = 59;

/** In order of preference. The rarer a character is in text, the less it lines up by chance. */
const DELIMITERS = [TAB, SEMICOLON, COMMA, 124];

interface Reading {
  readonly dialect: Dialect;
  /** The rows from the header on. */
  readonly rows: readonly Row[];
  readonly titles: readonly Row[];
  readonly score: number;
}

/** The file's dialect, and where its first row starts, be that the header or data. */
export function sniff(
  block: Block,
  start: number,
  options: CheckedOptions,
  warn: (message: string) => void,
): { dialect: Dialect; start: number } {
  const { bytes, end } = block;
  const nextLine = (at: number): number =>
    Math.min(end, afterLineBreak(bytes, lineEnd(bytes, at, end)));
  const declared = declaredDelimiter(block, start, nextLine);
  let skipped = options.skipRows ?? 0;
  if (declared !== undefined) skipped = Math.max(1, skipped);
  for (; skipped > 0 && start < end; skipped--) start = nextLine(start);

  const { quote = QUOTE, escape = NO_BYTE, comment = NO_BYTE } = options;
  const given = options.delimiter ?? (declared !== undefined && declared < 128 ? declared : null);
  const delimiters = DELIMITERS.filter((byte) => ![quote, escape, comment].includes(byte));
  const readings = (given === null ? delimiters : [given]).map((delimiter) => {
    const dialect = {
      delimiter,
      quote,
      escape: escape === quote ? NO_BYTE : escape,
      comment,
      spaced: false,
    };
    const rows = readRows(block, start, dialect);
    const findsTitles = options.skipRows === undefined && options.header !== false;
    const header = findsTitles ? titleCount(rows, options) : 0;
    return toReading(dialect, rows.slice(0, header), rows.slice(header));
  });
  let best = readings.reduce((a, b) => b.score > a.score ? b : a);
  if (best.score === 0 && given === null) best = oneColumn(readings, warn);
  const spaced = options.delimiter === undefined && best.rows.every((row) => row.spaced) &&
    best.rows[0]?.cells.some((name, index) => index > 0 && name !== "") === true;
  const dialect = { ...best.dialect, spaced };
  if (best.titles.length === 0) {
    const isOpen = options.header === undefined && options.skipRows === undefined;
    if (isOpen && mayStartWithProse(best.rows)) {
      warn(
        "its first row is taken as the header but looks like a comment. Pass skipRows or header.",
      );
    }
    return { dialect, start };
  }
  const [{ cells, isRemark }] = best.titles;
  warn(
    `${plural(best.titles.length, "title line")} above the header, from ` +
      `${preview(cells.join(" ").trim())} on, skipped. Pass ${isRemark ? "comment, or " : ""}` +
      "skipRows to say how many lines precede the header.",
  );
  return { dialect, start: best.rows[0].start };
}

/** What a first line such as `sep=;` names. In quotes it may also be the name of a lone column. */
function declaredDelimiter(
  block: Block,
  start: number,
  nextLine: (at: number) => number,
): number | undefined {
  const { bytes, end } = block;
  const line = decodeText(bytes, start, lineEnd(bytes, start, Math.min(end, start + 64)));
  const mark = /^"?sep=([^\w"])"?[,;\t]*$/i.exec(line)?.[1];
  if (mark === undefined) return undefined;
  const delimiter = mark.charCodeAt(0);
  if (!/^".*"$/.test(line)) return delimiter;
  const dialect = { delimiter, quote: QUOTE, escape: NO_BYTE, comment: NO_BYTE, spaced: false };
  const rows = readRows(block, nextLine(start), dialect);
  // Numbers, dates and times have such marks outside quotes, but no header starts as they do.
  const isValue = /[.:+ -]/.test(mark) && /^-?(\d|Infinity$|$)/.test(rows[0]?.cells[0] ?? "");
  return !isValue && rows.some(({ cells }) => cells.length > 1) ? delimiter : undefined;
}

/** Rows that agree with the header count for a delimiter; more columns break a tie. */
function toReading(dialect: Dialect, titles: Row[], rows: Row[]): Reading {
  const width = rows[0]?.cells.length ?? 0;
  const agreeing = rows.filter(({ cells }) => widthMatches(cells, width)).length;
  // `1,5;2,5` lines up by its commas too, but leaves cells that no one would write.
  const torn = dialect.delimiter === COMMA && rows.length > 1 &&
    rows.every((row) => row.hasOtherDelimiter);
  // Quotes that do not enclose cells speak against a delimiter, and most of all in the header.
  const faults = rows.at(-1)?.faultsBefore ?? 0;
  const strays = rows.filter((row) => row.hasStrayQuote).length / rows.length;
  const weight = (1 - 0.2 * strays) * (torn ? 0.9 : 1) * (titles.length > 0 ? 0.95 : 1) *
    (rows[0]?.faultsBefore ? 0.5 : 1);
  const score = width < 2 ? 0 : weight * agreeing / (rows.length + faults) + 0.01 * (1 - 1 / width);
  return { dialect, titles, rows, score };
}

function widthMatches(cells: readonly string[], width: number): boolean {
  return cells.length === width || (cells.length === width + 1 && cells[width] === "");
}

/** A comma, unless the only column holds numbers with decimal commas. */
function oneColumn(readings: readonly Reading[], warn: (message: string) => void): Reading {
  const by = (delimiter: number): Reading =>
    readings.find(({ dialect }) => dialect.delimiter === delimiter) ?? readings[0];
  const values = by(SEMICOLON).rows.slice(1).map(({ cells }) => cells.join(";"));
  const split = by(COMMA).rows.filter(({ cells }) => cells.length > 1).length;
  if (split * 2 <= values.length || !values.every((text) => /^[+-]?\d+(,\d+)?$/.test(text))) {
    return by(COMMA);
  }
  warn("the header has one name, so the commas are read as decimal marks. Pass delimiter if not.");
  return by(SEMICOLON);
}
