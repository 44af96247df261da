import { afterLineBreak, lineEnd, SPACE } from "../lines/ascii.ts";
import type { Block } from "../lines/block.ts";
import { Fault } from "../lines/fault.ts";
import { MAX_COLUMNS } from "../lines/limits.ts";
import { Cursor, type Dialect } from "./cursor.ts";

const SNIFFED_ROWS = 200;
const SNIFFED_BYTES = 256 << 10;
const REMARK = /^(#|\/\/|--|[%;*!] )/;

export interface Row {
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

/** The first rows, as they read in one dialect. */
export function readRows(block: Block, start: number, dialect: Dialect): Row[] {
  const cursor = new Cursor(block, dialect);
  const rows: Row[] = [];
  cursor.at = start;
  const quote = String.fromCharCode(dialect.quote);
  let faults = 0;
  while (rows.length < SNIFFED_ROWS && (rows.length < 3 || cursor.at < start + SNIFFED_BYTES)) {
    const previousEnd = cursor.at;
    if (!cursor.findRow(false)) break;
    const row = {
      start: cursor.at,
      cells: [] as string[],
      afterBlankLine: cursor.at > previousEnd,
      isRemark: block.bytes[cursor.at] !== dialect.delimiter &&
        REMARK.test(String.fromCharCode(block.bytes[cursor.at], block.bytes[cursor.at + 1])),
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
        row.hasStrayQuote ||= !cursor.quoted && row.cells.at(-1)!.includes(quote);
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
