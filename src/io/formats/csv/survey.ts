import { faultOf, withoutRecords } from "../lines/bad_records.ts";
import type { Block } from "../lines/block.ts";
import { Fault } from "../lines/fault.ts";
import { findBadRows } from "./bad_rows.ts";
import { ColumnGuess } from "./column_guess.ts";
import { Cursor, type Dialect } from "./cursor.ts";
import { columnLabel, raggedRow } from "./layout.ts";
import { NullSpellings } from "./null_spellings.ts";
import type { CheckedOptions } from "./options.ts";

/** How many lines of a window are tried as the start of a row. */
const MAX_WINDOW_STARTS = 16;

/** Checks the rows of a sample and gathers what their cells say about the types. */
export class Survey {
  readonly guesses: readonly ColumnGuess[];
  rows = 0;
  badRows = 0;
  /** The cells of a row: one more than the names if a delimiter ends every row but the header. */
  width: number;
  readonly #names: readonly string[];
  readonly #dialect: Dialect;
  readonly #nulls: NullSpellings;
  readonly #widthsVary: boolean;
  readonly #skipsBadRows: boolean;

  constructor(
    names: readonly string[],
    dialect: Dialect,
    options: CheckedOptions,
    skipsBadRows: boolean,
  ) {
    this.#skipsBadRows = skipsBadRows;
    this.guesses = names.map(() => new ColumnGuess(options));
    this.width = names.length;
    this.#names = names;
    this.#dialect = dialect;
    this.#nulls = new NullSpellings(options.nullValues ?? null);
    this.#widthsVary = options.allowVariableColumns;
  }

  /** Takes a block that starts with a row. A malformed one is a fault, unless such are skipped. */
  addRows(block: Block): void {
    this.#walk(this.#skipsBadRows ? this.#soundRows(block) : block, true);
  }

  /**
   * Takes the first of some readings of a window that parses as rows: a window may start inside a
   * quoted cell. A real fault in it is left for the full read to report.
   */
  addWindow(readings: Iterable<Block>): void {
    let tries = 0;
    let first: Block | undefined;
    for (const block of readings) {
      if (++tries > MAX_WINDOW_STARTS) break;
      first ??= block;
      if (!faultOf(() => this.#walk(block, false))) return this.#walk(block, true);
    }
    if (first && this.#skipsBadRows) this.addRows(first);
  }

  #soundRows(block: Block): Block {
    const cursor = new Cursor(block, this.#dialect);
    const widthAt = (start: number): number => {
      let cells = 1;
      for (cursor.at = start; cursor.readCell(), cursor.nextCell();) cells++;
      return cells;
    };
    if (this.rows === 0) {
      // The first row may be a bad one, so most rows must agree that a delimiter ends each.
      let surplus = 0;
      findBadRows(block, this.#dialect, (start) => {
        const extra = widthAt(start) - this.#names.length;
        surplus += extra === 0 ? -1 : extra === 1 && cursor.start === cursor.end ? 1 : 0;
      });
      if (surplus > 0) this.width = this.#names.length + 1;
    }
    const bad = findBadRows(block, this.#dialect, (start) => {
      const cells = widthAt(start);
      if (cells !== this.#names.length || cells !== this.width) {
        this.#checkWidth(cells, cursor, start, false);
      }
    });
    this.badRows += bad.length;
    return withoutRecords(block, bad);
  }

  #walk(block: Block, observe: boolean): void {
    const cursor = new Cursor(block, this.#dialect);
    const { guesses } = this;
    let index = 0;
    try {
      while (cursor.findRow(false)) {
        const rowStart = cursor.at;
        index = 0;
        do {
          cursor.readCell();
          if (observe && index < guesses.length) this.#observe(guesses[index], cursor);
          index++;
        } while (cursor.nextCell());
        if (index !== guesses.length || index !== this.width) {
          this.#checkWidth(index, cursor, rowStart, observe);
        }
        if (observe) this.rows++;
      }
    } catch (error) {
      if (error instanceof Fault) error.column ??= columnLabel(this.#names, index);
      throw error;
    }
  }

  #observe(guess: ColumnGuess, cursor: Cursor): void {
    if (guess.isSettled) return;
    cursor.trim();
    const { source, start, end } = cursor;
    if (start === end) return;
    guess.hasContent = true;
    if (!this.#nulls.has(source, start, end)) guess.observe(source, start, end);
  }

  #checkWidth(cells: number, lastCell: Cursor, rowStart: number, observe: boolean): void {
    if (this.#widthsVary) return;
    lastCell.trim();
    const endsInDelimiter = cells === this.#names.length + 1 && lastCell.start === lastCell.end;
    if (endsInDelimiter && this.rows === 0 && observe) this.width = cells;
    if (endsInDelimiter && cells === this.width) return;
    throw raggedRow(rowStart, cells, this.#names, this.width);
  }
}
