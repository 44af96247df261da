// Finds the delimiter and the header from the first rows.

import { decodeText } from "../../../columns/mod.ts";
import { plural, preview } from "../../../support/mod.ts";
import { afterLineBreak, COMMA, lineEnd, NO_BYTE, QUOTE, SPACE, TAB } from "../lines/ascii.ts";
import type { Block } from "../lines/block.ts";
import { Fault } from "../lines/fault.ts";
import { MAX_COLUMNS } from "../lines/limits.ts";
import { Cursor, type Dialect } from "./cursor.ts";
import type { CheckedOptions } from "./options.ts";

export const SEMICOLON = 59;

/** In order of preference. The rarer a character is in text, the less it lines up by chance. */
const DELIMITERS = [TAB, SEMICOLON, COMMA, 124];
const SNIFFED_ROWS = 200;
const SNIFFED_BYTES = 256 << 10;
const MAX_TITLE_ROWS = 64;
const REMARK = /^(#|\/\/|% )/;
const NUMBER_OR_DATE = /^[+-]?[\d.,:/-]*\d[\d.,:/ TZ-]*$/;

interface Row {
  readonly start: number;
  /** Trimmed. */
  readonly cells: readonly string[];
  readonly afterBlankLine: boolean;
  /** Whether it starts as comments do, outside quotes. */
  readonly isRemark: boolean;
  /** Whether a cell without quotes holds another of the usual delimiters. */
  readonly hasOtherDelimiter: boolean;
  /** Whether a cell holds a quote that does not enclose it. */
  readonly hasStrayQuote: boolean;
  /** How many lines before it were no rows, since their quotes did not enclose cells. */
  readonly faultsBefore: number;
  /** Whether a space follows every delimiter that has a value after it, quoted data aside. */
  readonly spaced: boolean;
}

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
  const firstLine = decodeText(bytes, start, lineEnd(bytes, start, Math.min(end, start + 64)));
  const declared = /^"?sep=([^\w"])"?[,;\t]*$/i.exec(firstLine)?.[1].charCodeAt(0);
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
    const remarks = findsTitles && options.comment === undefined ? remarkCount(rows) : 0;
    const header = remarks || (findsTitles ? headerIndex(rows, options) : 0);
    return toReading(dialect, rows.slice(0, header), rows.slice(header));
  });
  let best = readings.reduce((a, b) => b.score > a.score ? b : a);
  if (best.score === 0 && given === null) best = oneColumn(readings, warn);
  const spaced = options.delimiter === undefined && best.rows.every((row) => row.spaced) &&
    best.rows[0]?.cells.some((name, index) => index > 0 && name !== "") === true;
  const dialect = { ...best.dialect, spaced };
  if (best.titles.length === 0) {
    const isOpen = [options.header, options.skipRows, options.comment].every((one) =>
      one === undefined
    );
    if (
      isOpen && best.rows.length > 1 && best.rows[0].isRemark && isHeaderLike(best.rows[1]) &&
      !best.rows[1].isRemark && best.rows[0].cells[0].length > 1
    ) {
      warn(
        "its first row is taken as the header but looks like a comment. Pass comment, or header: true.",
      );
    }
    return { dialect, start };
  }
  warn(
    `${plural(best.titles.length, "title line")} above the header, from ` +
      `${preview(best.titles[0].cells.join(" ").trim())} on, skipped. ` +
      `Pass ${
        best.titles[0].isRemark ? "comment, or " : ""
      }skipRows to say how many lines precede the header.`,
  );
  return { dialect, start: best.rows[0].start };
}

function readRows(block: Block, start: number, dialect: Dialect): Row[] {
  const cursor = new Cursor(block, dialect);
  const rows: Row[] = [];
  cursor.at = start;
  let faults = 0;
  while (rows.length < SNIFFED_ROWS && (rows.length < 3 || cursor.at < start + SNIFFED_BYTES)) {
    const previousEnd = cursor.at;
    if (!cursor.findRow(false)) break;
    const row = {
      start: cursor.at,
      cells: [] as string[],
      afterBlankLine: cursor.at > previousEnd,
      isRemark: REMARK.test(String.fromCharCode(...block.bytes.subarray(cursor.at, cursor.at + 2))),
      hasOtherDelimiter: false,
      hasStrayQuote: false,
      faultsBefore: faults,
      spaced: true,
    };
    try {
      do {
        const first = block.bytes[cursor.at];
        cursor.readCell();
        // Blanks in quotes are a name.
        if (!cursor.quoted || rows.length > 0) cursor.trim();
        row.spaced &&= row.cells.length === 0 || first === SPACE || cursor.start === cursor.end ||
          (cursor.quoted && rows.length > 0);
        row.cells.push(cursor.text());
        row.hasStrayQuote ||= !cursor.quoted &&
          cursor.source.subarray(cursor.start, cursor.end).includes(dialect.quote);
        row.hasOtherDelimiter ||= !cursor.quoted && /[;\t|]/.test(row.cells.at(-1)!);
      } while (cursor.nextCell() && row.cells.length <= MAX_COLUMNS);
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      // Either the delimiter is another, or the full parse will report this row.
      cursor.at = afterLineBreak(block.bytes, lineEnd(block.bytes, row.start, block.end));
      if (++faults > SNIFFED_ROWS) break;
      continue;
    }
    rows.push(row);
    if (row.cells.length > MAX_COLUMNS) break;
  }
  return rows;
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

function filled({ cells }: Row): number {
  return cells.filter((cell) => cell !== "").length;
}

function isWord(cell: string): boolean {
  return cell !== "" && !NUMBER_OR_DATE.test(cell);
}

function isHeaderLike({ cells }: Row): boolean {
  return cells.every((cell, index) =>
    isWord(cell) || (index > 0 && index === cells.length - 1 && cell === "")
  );
}

/** How many comments lie above the header. The last line that looks like one may be the header. */
function remarkCount(rows: readonly Row[]): number {
  const count = rows.findIndex((row) => !row.isRemark);
  if (count <= 0) return 0;
  const headsValues = (index: number): boolean =>
    isHeaderLike(rows[index]) &&
    rows.slice(index + 1).some(({ cells }) => cells.some((cell) => NUMBER_OR_DATE.test(cell)));
  if (!isHeaderLike(rows[count])) {
    return headsValues(count - 1) && rows[count - 1].cells.length === rows[count].cells.length
      ? count - 1
      : 0;
  }
  const isOtherWidth = rows[0].cells.length !== rows[count].cells.length;
  // A header may start with a `#`, above a row of words.
  const isProse = /^\S+ /.test(rows[0].cells[0]) && (count > 1 || headsValues(count));
  return count + 1 < rows.length && (isOtherWidth || isProse) ? count : 0;
}

/** The first row, unless the rows before some later one are plainly no part of the table. */
function headerIndex(rows: readonly Row[], options: CheckedOptions): number {
  const widthsVary = options.allowVariableColumns;
  const counts = new Map<number, number>();
  for (const row of rows) {
    if (filled(row) > 0) counts.set(row.cells.length, (counts.get(row.cells.length) ?? 0) + 1);
  }
  const [width = 0] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [];
  // A spreadsheet pads a title with delimiters to the table's width.
  const isTitle = (row: Row): boolean =>
    row.cells.length !== width || filled(row) === 0 || (filled(row) === 1 && row.cells[0] !== "");
  const index = rows.findIndex((row) => !isTitle(row));
  if (index <= 0 || index > MAX_TITLE_ROWS || width < 2) return 0;
  const [titles, header, body] = [rows.slice(0, index), rows[index], rows.slice(index + 1)];
  const names = header.cells.slice(0, header.cells.findLastIndex((cell) => cell !== "") + 1);
  const setApart = header.afterBlankLine || filled(titles[index - 1]) === 0;
  const allWords = names.every((name, i) => isWord(name) || (i === 0 && name === ""));
  const headsNumbers = allWords &&
    names.some((_, i) => body.some(({ cells }) => NUMBER_OR_DATE.test(cells[i] ?? "")));
  // Told that there is a header, only a row that cannot be one is passed over.
  const mayBeFirst = titles[0].cells.length === width && filled(titles[0]) > 0 && !setApart;
  if (body.length === 0 || (options.header && mayBeFirst)) return 0;
  if (titles.every((row) => filled(row) === 0)) return headsNumbers ? index : 0;
  if (headsNumbers) return index;
  if (titles.every((row) => filled(row) <= 1)) {
    const bare = titles.every((row) => row.cells.length === 1);
    // One word above cells that hold delimiters is more likely the name of the only column.
    const isName = bare && !setApart && !titles[0].cells[0].includes(" ");
    if (isName || widthsVary) return setApart && allWords ? index : 0;
    if (names.length > 2) return isWord(names[0]) || allWords ? index : 0;
    return allWords && (bare || setApart || titles[0].cells[0].includes(" ")) ? index : 0;
  }
  return setApart && allWords && titles.every((row) => filled(row) < names.length) ? index : 0;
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
