import type { Allocator } from "../../../columns/mod.ts";
import { Workspace } from "../../wasm/workspace.ts";
import { type CellColumn, FLOAT } from "../cells/cell_column.ts";
import { ISO_DATE } from "../cells/date_pattern.ts";
import type { Block } from "../lines/block.ts";
import type { CsvLayout } from "./layout.ts";
import { type ColumnKernel, MOST_DIGITS, POWERS_OFFSET, ROW_KERNELS } from "./row_kernels.ts";

const LETTER_Z = 90;
const POWERS = BigInt64Array.from({ length: MOST_DIGITS + 1 }, (_, i) => 10n ** BigInt(i));
/** About so many cells are found at a time, so that their text stays in a fast cache. */
const CELLS_AT_ONCE = 4096;
const LEAST_ROWS_AT_ONCE = 32;
/** More than a column's values, validity and first text take for each row. */
const ROW_BYTES = 16;
const COLUMN_PADDING_BYTES = 128;

/** The kernel that reads a column's usual cells, if there is one. */
export function kernelFor(
  { type, spelling }: CellColumn,
  { nullValues }: CsvLayout,
): ColumnKernel | null {
  if (type.kind === "string") return nullValues ? null : "readTexts";
  if (nullValues?.some((text) => /^-?\d/.test(text))) return null;
  if (type.kind === "int64" || type.kind === "bigint") return "readIntegers";
  if (type.kind === "float64") return "readFloats";
  if ((spelling.dates?.pattern ?? ISO_DATE) !== ISO_DATE) return null;
  if (type.kind === "date") return "readDates";
  return type.kind === "timestamp" && type.unit === "us" ? "readMicros" : null;
}

/** Runs the row kernels over a copy of a block, into columns whose buffers are from its `memory`. */
export class ShortCuts {
  readonly memory: Allocator;
  readonly #space = new Workspace(ROW_KERNELS);
  readonly #layout: CsvLayout;
  readonly #text: number;
  readonly #textEnd: number;
  readonly #shared: number;
  readonly #rowsAtOnce: number;
  readonly #cells: Int32Array;
  /** The row of the batch with which the found cells start. */
  #firstRow = 0;

  /** There will be `columnCount` columns of up to `rows` rows. */
  constructor(block: Block, layout: CsvLayout, columnCount: number, rows: number) {
    const space = this.#space;
    this.#layout = layout;
    this.#rowsAtOnce = Math.max(LEAST_ROWS_AT_ONCE, Math.floor(CELLS_AT_ONCE / layout.width));
    const cellCount = this.#rowsAtOnce * (layout.width + 1) + 1;
    const cells = space.allocate(4 * cellCount);
    this.#shared = space.allocate(POWERS_OFFSET + POWERS.byteLength);
    this.#text = space.allocate(block.bytes.length);
    this.#textEnd = this.#text + block.end;
    // A column's text grows by doubling, so all its buffers take up to four times its size.
    const columnBytes = rows * ROW_BYTES + COLUMN_PADDING_BYTES;
    this.memory = space.allocator(columnCount * columnBytes + 4 * block.end);
    this.#cells = space.view(Int32Array, cells, cellCount);
    space.bytes.set(block.bytes, this.#text);
    space.view(BigInt64Array, this.#shared + POWERS_OFFSET, POWERS.length).set(POWERS);
  }

  /** Finds well-formed rows at `at`, which become `row` and on. Gives the row after them. */
  findRows(at: number, row: number, most: number): number {
    const { width, dialect: { delimiter, quote, escape, comment } } = this.#layout;
    const wanted = Math.min(most - row, this.#rowsAtOnce);
    const text = [this.#text + at, this.#textEnd];
    const marks = [delimiter, quote, escape, comment];
    this.#firstRow = row;
    return row +
      this.#space.run.findCells(...text, wanted, width, this.#cells.byteOffset, ...marks);
  }

  /** Where a cell of a found row starts in the block. The row after them has its first one. */
  cellStart(row: number, index: number): number {
    return this.#cells[this.#cellNumber(row, index)] - this.#text;
  }

  /** Reads the found cells of a column from `row` on, and gives the row at which it stops. */
  read(kernel: ColumnKernel, column: CellColumn, index: number, row: number, end: number): number {
    const { kind, type, bytes, validity } = column;
    const { run, bytes: all } = this.#space;
    const values = kind === FLOAT ? column.floats : column.words;
    const isInReach = values.buffer === all.buffer && validity.buffer === all.buffer &&
      (bytes.length === 0 || bytes.buffer === all.buffer);
    if (!isInReach) return row;
    const isInstant = type.kind === "timestamp" && type.zone !== null;
    all[this.#shared] = 0;
    const stop = run[kernel](
      this.#cells.byteOffset + 4 * this.#cellNumber(row, index),
      4 * (this.#layout.width + 1),
      row,
      end,
      this.#layout.dialect.quote,
      this.#shared,
      validity.byteOffset,
      values.byteOffset,
      kind === FLOAT ? column.mark : isInstant ? LETTER_Z : 0,
      bytes.byteOffset,
      column.textRoom,
    );
    column.hasNulls ||= all[this.#shared] !== 0;
    return stop;
  }

  release(): void {
    this.#space.release();
  }

  #cellNumber(row: number, index: number): number {
    return (row - this.#firstRow) * (this.#layout.width + 1) + index;
  }
}
