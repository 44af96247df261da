import { decodeText } from "../../../columns/mod.ts";
import { plural, WeftError } from "../../../support/mod.ts";
import { isNumeric, NULL, STRING } from "../../../types/mod.ts";
import type { ByteReader } from "../../byte_reader.ts";
import type { FileDescription, InspectRequest } from "../../file_format.ts";
import { afterLineBreak, BACKSLASH, lineEnd, NO_BYTE, TAB } from "../lines/ascii.ts";
import { type Block, toBlock } from "../lines/block.ts";
import { Fault, shifted } from "../lines/fault.ts";
import { MAX_COLUMNS } from "../lines/limits.ts";
import { estimateRows, PIECE_BYTES } from "../lines/pieces.ts";
import { inspectSample, type Sample, wholeLines } from "../lines/sample.ts";
import { Cursor, type Dialect, TextAfterQuote } from "./cursor.ts";
import { csvCutter, lastRowEnd, TOO_LONG_ADVICE } from "./cutter.ts";
import type { CsvColumn, CsvLayout } from "./layout.ts";
import { type CheckedOptions, checkReadOptions } from "./options.ts";
import { sniff } from "./sniff.ts";
import { Survey } from "./survey.ts";

type Warn = (message: string) => void;

interface Table {
  readonly dialect: Dialect;
  /** The first row's cells, trimmed. */
  readonly header: readonly string[];
  readonly names: readonly string[];
  readonly start: number;
  readonly survey: Survey;
  readonly bytesPerRow: number;
}

export async function inspectCsv(
  file: ByteReader,
  request: InspectRequest,
): Promise<FileDescription<CsvLayout>> {
  const options = checkReadOptions(request.options);
  return await inspectSample(file, request, TOO_LONG_ADVICE, async (sample, warn) => {
    if (options.delimiter === undefined) refuseOtherText(sample, file.label);
    const found = sniff(toBlock(sample.head), sample.start, options, warn);
    const table = surveyWithQuoting(sample, found, options, warn);
    if (table === null) return null;
    const cutter = csvCutter(table.dialect, false);
    await sample.readAll?.(table.start, cutter, (block) => table.survey.addRows(block));
    const sawAll = sample.complete || sample.readAll !== null;
    const columns = decideColumns(table, sawAll, request, options, warn);
    const layout: CsvLayout = {
      decoding: sample.decoding,
      start: table.start,
      bytesPerRow: table.bytesPerRow,
      pieceBytes: PIECE_BYTES,
      dialect: table.dialect,
      columns,
      width: table.survey.width,
      nullValues: options.nullValues ?? null,
      allowVariableColumns: options.allowVariableColumns,
      keepsBlankLines: table.survey.width === 1,
      keepsLastBlankLines: table.survey.width === 1 &&
        (table.survey.guesses[0].isText || !table.survey.guesses[0].hasContent ||
          columns[0].type.kind === "string"),
    };
    const fields = columns.map(({ name, type }) => ({ name, type }));
    return { fields, layout, estimatedRows: estimateRows(file, layout) };
  });
}

function refuseOtherText({ head, start }: Sample, label: string): void {
  const text = decodeText(head, start, Math.min(head.length, start + 256));
  const what = /^\s*(\[\s*)?\{\s*"[^"]*"\s*:/.test(text)
    ? "JSON. Read it with readJson"
    : /^\s*<(!doctype\s+html|html[\s>]|\?xml\s)/i.test(text)
    ? "a web page or XML. Check where it came from"
    : null;
  if (what === null) return;
  throw new WeftError("parse", `${label} looks like ${what}, or pass delimiter if it is CSV.`);
}

/** When doubled quotes do not explain a file, one of two other habits may. */
function surveyWithQuoting(
  sample: Sample,
  { dialect, start }: { dialect: Dialect; start: number },
  options: CheckedOptions,
  warn: Warn,
): Table | null {
  const attempt = (other: Partial<Dialect>): Table | null => {
    try {
      return surveyTable(sample, { ...dialect, ...other }, start, options);
    } catch (error) {
      if (error instanceof Fault) return null;
      throw error;
    }
  };
  try {
    return surveyTable(sample, dialect, start, options);
  } catch (error) {
    if (!(error instanceof TextAfterQuote)) throw error;
    const escaped = options.escape === undefined ? attempt({ escape: BACKSLASH }) : null;
    if (escaped) return escaped;
    const mayLackQuoting = dialect.delimiter === TAB && options.quote === undefined;
    const unquoted = mayLackQuoting ? attempt({ quote: NO_BYTE }) : null;
    if (!unquoted) throw error;
    warn("its quotes do not enclose cells, so they are kept as text. Pass quote: null to confirm.");
    return unquoted;
  }
}

/** Null if the head is too short to hold the header and a row. */
function surveyTable(
  sample: Sample,
  dialect: Dialect,
  firstRow: number,
  options: CheckedOptions,
): Table | null {
  const { complete } = sample;
  const text = sample.head.subarray(firstRow);
  const cutter = csvCutter(dialect, false);
  const rows = text.subarray(0, complete ? text.length : lastRowEnd(text, dialect));
  let offset = firstRow;
  try {
    const { cells: header, end } = readFirstRow(toBlock(rows), dialect);
    const skipped = options.header === false ? 0 : Math.min(end, rows.length);
    const body = rows.subarray(skipped, skipped + cutter.finish(rows.subarray(skipped)));
    const names = distinctNames(options.header === false ? header.map(() => "") : header);
    const survey = new Survey(names, dialect, options);
    offset += skipped;
    survey.addRows(toBlock(body));
    if (!complete && survey.rows === 0) return null;
    const bytesPerRow = Math.max(1, body.length / Math.max(1, survey.rows));
    sample.windows.forEach((window, index) => {
      const lines = wholeLines(window, index === sample.windows.length - 1);
      survey.addWindow(windowRows(lines, dialect));
    });
    return { dialect, header, names, start: offset, survey, bytesPerRow };
  } catch (error) {
    throw shifted(error, offset);
  }
}

/** For each of a window's lines, the complete rows that follow if a row starts there. */
function* windowRows(lines: Uint8Array, dialect: Dialect): Generator<Block> {
  const cutter = csvCutter(dialect, false);
  for (
    let at = 0;
    at < lines.length;
    at = afterLineBreak(lines, lineEnd(lines, at, lines.length))
  ) {
    const rest = lines.subarray(at);
    const endsInLine = lineEnd(rest, rest.length - 1, rest.length) === rest.length;
    const end = endsInLine ? cutter.finish(rest) : cutter.cut(rest);
    if (end > 0) yield toBlock(rest.subarray(0, end));
  }
}

function readFirstRow(block: Block, dialect: Dialect): { cells: string[]; end: number } {
  const cursor = new Cursor(block, dialect);
  const cells: string[] = [];
  if (!cursor.findRow(false)) return { cells, end: block.end };
  const start = cursor.at;
  do {
    if (cells.length === MAX_COLUMNS) {
      throw new Fault(
        start,
        `the row has more than the limit of ${plural(MAX_COLUMNS, "column")}. Check delimiter.`,
        { code: "limit", column: String(MAX_COLUMNS + 1) },
      );
    }
    cursor.readCell();
    if (!cursor.quoted) cursor.trim();
    cells.push(cursor.text());
  } while (cursor.nextCell());
  return { cells, end: cursor.at };
}

/** An empty name becomes `column_3`, the second `a` becomes `a_2`, and no given name is displaced. */
function distinctNames(header: readonly string[]): string[] {
  const taken = new Set(header);
  const counts = new Map<string, number>();
  return header.map((given, index) => {
    const base = given === "" ? `column_${index + 1}` : given;
    let count = (counts.get(base) ?? 0) + 1;
    let name = base;
    if (count > 1 || (given === "" && taken.has(base))) {
      for (count = Math.max(count, 2); taken.has(`${base}_${count}`);) count++;
      name = `${base}_${count}`;
    }
    if (given !== "" || name === base) counts.set(base, count);
    taken.add(name);
    return name;
  });
}

function decideColumns(
  { header, names, survey, dialect }: Table,
  complete: boolean,
  request: InspectRequest,
  options: CheckedOptions,
  warn: Warn,
): CsvColumn[] {
  const { guesses } = survey;
  const settledMarks = new Set(guesses.flatMap((guess) => guess.settledMark() ?? []));
  const around = { options, delimiter: dialect.delimiter, settledMarks, warn };
  const columns = names.map((name, index) => {
    const declared = request.types.get(name) ?? (options.inferTypes ? undefined : STRING);
    const column = guesses[index].decide(name, declared, around);
    // Other files may have values here, and their type should not have to widen to text.
    const isOpen = !declared && !guesses[index].hasContent && complete && request.fileCount > 1;
    return isOpen ? { ...column, type: NULL } : column;
  });
  // A delimiter at the end of every line makes no column.
  const isPadding = (index: number): boolean =>
    header[index] === "" && !guesses[index].hasContent && !request.types.has(names[index]);
  while (
    complete && options.header !== false && columns.length > 1 && isPadding(columns.length - 1)
  ) {
    columns.pop();
  }
  if (options.header === undefined && looksLikeData(header, columns)) {
    warn("its first row is taken as the header but looks like data. Pass header: false or true.");
  }
  return columns;
}

/** Whether every column of numbers has a number for a name, and not all of those are years. */
function looksLikeData(header: readonly string[], columns: readonly CsvColumn[]): boolean {
  const names = header.filter((_, index) =>
    index < columns.length && isNumeric(columns[index].type)
  );
  return names.every((name) => /^[+-]?\d+([.,]\d+)?$/.test(name)) &&
    names.some((name) => !/^(19|20)\d\d$/.test(name));
}
