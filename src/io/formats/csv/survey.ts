import type { Block } from "../lines/block.ts";
import { Fault } from "../lines/fault.ts";
import { ColumnGuess, datePatterns } from "./column_guess.ts";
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
  /** The cells of a row: one more than the names if a delimiter ends every row but the header. */
  width: number;
  readonly #names: readonly string[];
  readonly #dialect: Dialect;
  readonly #nulls: NullSpellings;
  readonly #widthsVary: boolean;

  constructor(names: readonly string[], dialect: Dialect, options: CheckedOptions) {
    const patterns = datePatterns(options.dateFormat);
    this.guesses = names.map(() => new ColumnGuess(patterns, options.decimal));
    this.width = names.length;
    this.#names = names;
    this.#dialect = dialect;
    this.#nulls = new NullSpellings(options.nullValues ?? null);
    this.#widthsVary = options.allowVariableColumns;
  }

  /** Takes a block that starts with a row. A malformed one is a fault. */
  addRows(block: Block): void {
    this.#walk(block, true);
  }

  /**
   * Takes the first of some readings of a window that parses as rows: a window may start inside a
   * quoted cell. A real fault in it is left for the full read to report.
   */
  addWindow(readings: Iterable<Block>): void {
    let tries = 0;
    for (const block of readings) {
      if (++tries > MAX_WINDOW_STARTS) return;
      try {
        this.#walk(block, false);
      } catch (error) {
        if (error instanceof Fault) continue;
        throw error;
      }
      return this.#walk(block, true);
    }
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
