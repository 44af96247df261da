import { decodeText, parseTime } from "../../../columns/mod.ts";
import { preview, quote } from "../../../support/mod.ts";
import { BOOL, STRING, type Type } from "../../../types/mod.ts";
import { DateGuess } from "../cells/date_guess.ts";
import { DatePattern, FIRST_SHORT_YEAR, ISO_DATE } from "../cells/date_pattern.ts";
import {
  DOUBTFUL_GROUPS,
  FRACTIONAL,
  GROUPED,
  NO_NUMBER,
  numberShape,
  numberType,
  SETTLES_MARK,
} from "../cells/number_shape.ts";
import { readBoolean } from "../cells/store_cell.ts";
import { COLON, COMMA, POINT } from "../lines/ascii.ts";
import type { CsvColumn } from "./layout.ts";
import type { CheckedOptions } from "./options.ts";
import { SEMICOLON } from "./sniff.ts";

const DATE_PATTERNS = [
  ISO_DATE,
  "%Y/%m/%d",
  "%Y.%m.%d",
  ...["/", "-", "."].flatMap((by) => [`%d${by}%m${by}%Y`, `%m${by}%d${by}%Y`]),
  ...["/", "-", "."].flatMap((by) => [`%d${by}%m${by}%y`, `%m${by}%d${by}%y`]),
  ...["%d %b %Y", "%d-%b-%Y", "%d-%b-%y", "%d/%b/%Y", "%d. %b %Y", "%b %d %Y", "%b %d, %Y"],
  ...["%a, %d %b %Y", "%a, %b %d, %Y", "%a %b %d %Y"],
];

const MAX_STRAYS = 8;

/** The patterns to try on a file's columns. */
export function datePatterns(dateFormat: string | undefined): DatePattern[] {
  const patterns = dateFormat === undefined ? DATE_PATTERNS : new Set([dateFormat, ISO_DATE]);
  return [...patterns].map((pattern) => new DatePattern(pattern));
}

/** What the rest of a file says about one column's doubtful values. */
export interface Surroundings {
  readonly options: CheckedOptions;
  readonly delimiter: number;
  /** The decimal marks that some column leaves no doubt about. */
  readonly settledMarks: ReadonlySet<number>;
  warn(message: string): void;
}

type Choice = Partial<Omit<CsvColumn, "name">>;

/** Narrows down a column's type, value by value. */
export class ColumnGuess {
  /** The first value that is not null. */
  example: string | null = null;
  isText = false;
  /** Whether no further value can change the type or the advice. */
  isSettled = false;
  /** Whether some cell holds anything, if only a spelling of null. */
  hasContent = false;
  #withPoint = 0;
  #withComma = 0;
  #isBoolean = true;
  #isTime = true;
  #hasShortDate = false;
  #numberCount = 0;
  /** The values that keep a column of numbers from being one. */
  readonly #strays: string[] = [];
  readonly #dates: DateGuess;

  constructor(patterns: readonly DatePattern[], decimal: number | undefined) {
    this.#dates = new DateGuess(patterns);
    if (decimal === POINT) this.#withComma = NO_NUMBER;
    if (decimal === COMMA) this.#withPoint = NO_NUMBER;
  }

  /** Takes a trimmed value that is not null. */
  observe(bytes: Uint8Array, start: number, end: number): void {
    this.example ??= decodeText(bytes, start, Math.min(end, start + 80));
    // `NO_NUMBER` has every bit set, so it stays.
    if (this.#withPoint !== NO_NUMBER) this.#withPoint |= numberShape(bytes, start, end, POINT);
    if (this.#withComma !== NO_NUMBER) this.#withComma |= numberShape(bytes, start, end, COMMA);
    this.#isBoolean &&= readBoolean(bytes, start, end) !== null;
    this.#isTime &&= bytes[start + 2] === COLON && bytes[start + 5] === COLON &&
      end - start <= 15 && parseTime(decodeText(bytes, start, end)) !== null;
    if (this.#dates.patterns.length > 0) {
      this.#dates.observe(bytes, start, end);
      this.#hasShortDate ||= end - start < 8;
    }
    this.isText = (this.#withPoint & this.#withComma) === NO_NUMBER && !this.#isBoolean &&
      !this.#isTime && this.#dates.patterns.length === 0;
    if ((this.#withPoint & this.#withComma) !== NO_NUMBER) this.#numberCount++;
    else if (this.isText) this.#noteStray(bytes, start, end);
  }

  #noteStray(bytes: Uint8Array, start: number, end: number): void {
    const isNumber = (mark: number): boolean => numberShape(bytes, start, end, mark) !== NO_NUMBER;
    if (isNumber(POINT) || isNumber(COMMA)) return void this.#numberCount++;
    const text = decodeText(bytes, start, Math.min(end, start + 80));
    // Leading zeros and plus signs mark a column of codes, which is rightly text.
    this.isSettled = this.#strays.push(text) > MAX_STRAYS || /^[0+]\d+$/.test(text);
  }

  /** The decimal mark, if the column holds numbers that leave no doubt about it. */
  settledMark(): number | null {
    const settles = (shape: number): boolean => shape !== NO_NUMBER && (shape & SETTLES_MARK) !== 0;
    return settles(this.#withPoint) ? POINT : settles(this.#withComma) ? COMMA : null;
  }

  /** The column's type and spelling. Where two readings are possible it stays text, with a warning. */
  decide(name: string, declared: Type | undefined, around: Surroundings): CsvColumn {
    const warn = (message: string): void => around.warn(`column ${quote(name)} ${message}`);
    const { decimal, dateFormat } = around.options;
    const usualMark = around.settledMarks.has(COMMA) && !around.settledMarks.has(POINT);
    const wantsDates = declared?.kind === "date" || declared?.kind === "timestamp";
    // A declared type needs no advice on types; a value that it cannot read will be an error.
    const advise = declared && !wantsDates ? () => {} : warn;
    let choice: Choice = {};
    if (this.isText || this.example === null) {
      const strays = this.isSettled || declared ? 0 : this.#strays.length;
      if (strays > 0 && this.#numberCount >= 2 * strays) {
        warn(
          `holds numbers, but stays text because of ${preview(this.#strays[0])}. List that in ` +
            "nullValues, or give the column's type in schema.",
        );
      }
    } else if (wantsDates || (!declared && this.#dates.patterns.length > 0)) {
      choice = this.#decideDates(dateFormat, advise);
    } else if (this.#isBoolean) choice = { type: BOOL };
    else if (this.#isTime) choice = { type: { kind: "time", unit: "us" } };
    else choice = this.#decideNumbers(around, advise);
    return {
      name,
      type: declared ?? choice.type ?? STRING,
      mark: decimal ?? choice.mark ?? (usualMark ? COMMA : POINT),
      grouped: decimal !== undefined || (choice.grouped ?? false),
      declared: declared !== undefined,
      datePattern: choice.datePattern ?? dateFormat ?? null,
    };
  }

  #decideDates(dateFormat: string | undefined, warn: (message: string) => void): Choice {
    const type = this.#dates.type();
    const [first, second] = this.#dates.patterns.map(({ pattern }) => pattern);
    if (first === undefined) return {};
    if (type === null) {
      warn("has times with and without an offset, so it stays text. Give its type in schema.");
      return {};
    }
    if (first === dateFormat) return { type, datePattern: first };
    // Such as 1.2.10, which is a version.
    if (first.endsWith(".%y") && this.#hasShortDate) return {};
    if (second !== undefined) {
      warn(
        `has dates such as ${preview(this.example)} that do not settle which is the day and ` +
          `which the month, so they stay text. Pass dateFormat: "${first}" or "${second}".`,
      );
      return {};
    }
    if (first.endsWith("%y")) {
      warn(
        `has two-digit years. It is read as "${first}", with years from 19${FIRST_SHORT_YEAR} to ` +
          `20${FIRST_SHORT_YEAR - 1}. Pass dateFormat to confirm or change that.`,
      );
    }
    return { type, datePattern: first };
  }

  #decideNumbers(around: Surroundings, warn: (message: string) => void): Choice {
    const [point, comma] = [this.#withPoint, this.#withComma];
    if ((point & comma) === NO_NUMBER) return {};
    const mark = around.options.decimal ?? this.#decideMark(around, warn);
    if (mark === null) {
      warn(
        `has numbers such as ${preview(this.example)} whose separators may mark decimals or ` +
          'thousands, so they stay text. Pass decimal: "." or ",".',
      );
      return {};
    }
    const shape = mark === POINT ? point : comma;
    const type = numberType(shape);
    if (type === null) {
      warn(
        "has integers whose last digits no number type would keep, so it stays text. " +
          "Give its type in schema to round them.",
      );
    }
    const isWhole = (shape & (FRACTIONAL | GROUPED)) === 0;
    return { type: type ?? STRING, mark: isWhole ? undefined : mark, grouped: !!(shape & GROUPED) };
  }

  #decideMark(
    { delimiter, settledMarks }: Surroundings,
    warn: (message: string) => void,
  ): number | null {
    const [point, comma] = [this.#withPoint, this.#withComma];
    const isPlain = (shape: number): boolean =>
      shape !== NO_NUMBER && (shape & DOUBTFUL_GROUPS) === 0;
    const onlyCommas = settledMarks.has(COMMA) && !settledMarks.has(POINT);
    const settled = this.settledMark();
    const confirm = (): number => {
      warn('is read as numbers with decimal commas. Pass decimal: "," or "." to settle that.');
      return COMMA;
    };
    if (settled !== null) return settled === COMMA && delimiter === COMMA ? confirm() : settled;
    if (isPlain(point) && (isPlain(comma) || comma === NO_NUMBER || !onlyCommas)) return POINT;
    if (!isPlain(comma)) return null;
    if (onlyCommas || point === NO_NUMBER) return COMMA;
    return delimiter === SEMICOLON && !settledMarks.has(POINT) ? confirm() : null;
  }
}
