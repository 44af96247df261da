import { Region, Workspace } from "../../wasm/workspace.ts";
import { type CellKernel, PRINTERS } from "./kernels.ts";
import { FIXED_VALUE_BYTES, Output } from "./output.ts";
import { FLOATS, INTEGERS, type Printable, STRINGS } from "./printable.ts";

/** How a format spells its rows. */
export interface RowStyle {
  /** What precedes each column's cell, and then what ends a row. */
  readonly marks: readonly string[];
  readonly nullText: string;
  /** Text without quotes, control characters and `special` is copied. If null, none is. */
  readonly plainText: { readonly special: number; readonly isQuoted: boolean } | null;
  /** Prints any value or null. There is room for one of fixed size. */
  printCell(output: Output, column: Printable, row: number): void;
}

const encoder = new TextEncoder();

/** Prints rows a column at a time. Call {@link release} when done. */
export class RowPrinter {
  readonly #space = new Workspace(PRINTERS);
  readonly #cells = new Region(this.#space);
  readonly #ends = new Region(this.#space);
  readonly #validity = new Region(this.#space);
  readonly #values = new Region(this.#space);
  readonly #text = new Region(this.#space);
  readonly #rows = new Region(this.#space);
  readonly #unusual = new Output();
  readonly #null: [address: number, length: number];
  readonly #marks: number;
  readonly #markBytes: number;

  constructor(readonly style: RowStyle) {
    const keep = (text: string): [number, number] => {
      const bytes = encoder.encode(text);
      return [new Region(this.#space).put(bytes), bytes.length];
    };
    const marks = style.marks.map(keep);
    this.#null = keep(style.nullText);
    this.#marks = new Region(this.#space).put(Int32Array.from(marks.flat()));
    this.#markBytes = marks.reduce((sum, [, length]) => sum + length, 0);
  }

  /** The text of some rows, until the next call. `start` is a multiple of eight. */
  print(columns: readonly Printable[], start: number, end: number): Uint8Array {
    const rows = end - start;
    const ends = this.#ends.reserve(4 * (columns.length * rows + 1));
    this.#ends.view(Int32Array, 1)[0] = 0;
    columns.forEach((column, index) => {
      const done = this.#printUsual(column, index * rows, start, end);
      if (done < rows) this.#printAny(column, index * rows + done, start + done, end);
    });
    const to = this.#rows.reserve(this.#endOf(columns.length * rows) + rows * this.#markBytes);
    const { run, bytes } = this.#space;
    const stop = run.joinRows(to, this.#cells.address, ends, rows, columns.length, this.#marks);
    return bytes.subarray(to, stop);
  }

  release(): void {
    this.#space.release();
  }

  /** The size of the first cells. */
  #endOf(cellCount: number): number {
    return this.#ends.view(Int32Array, cellCount + 1)[cellCount];
  }

  /** Gives the number of rows that a kernel could print. */
  #printUsual(column: Printable, cell: number, start: number, end: number): number {
    const { kind, words, validity } = column;
    const { plainText } = this.style;
    const run = (
      kernel: CellKernel,
      values: ArrayBufferView,
      textBytes = 0,
      ...rest: number[]
    ): number => {
      const [rows, usedBytes] = [end - start, this.#endOf(cell)];
      const mostBytes = textBytes + rows * (FIXED_VALUE_BYTES + this.#null[1]);
      const cells = this.#cells.reserve(usedBytes + mostBytes, usedBytes);
      const bits = validity ? this.#validity.put(validity.subarray(start >> 3, (end + 7) >> 3)) : 0;
      const ends = this.#ends.address + 4 * cell;
      return this.#space.run[kernel](
        cells,
        ends,
        rows,
        bits,
        ...this.#null,
        this.#values.put(values),
        ...rest,
      );
    };
    if (kind === FLOATS) return run("printFloats", column.floats.subarray(start, end));
    if (kind === INTEGERS && column.signed) {
      return run("printIntegers", words.subarray(2 * start, 2 * end));
    }
    if (kind !== STRINGS || !plainText) return 0;
    const bytes = column.bytes.subarray(words[start], words[end]);
    const text = this.#text.put(bytes) - words[start];
    const special = plainText.special + (plainText.isQuoted ? 256 : 0);
    return run("printTexts", words.subarray(start, end + 1), bytes.length, text, special);
  }

  #printAny(column: Printable, cell: number, start: number, end: number): void {
    const [output, usedBytes] = [this.#unusual, this.#endOf(cell)];
    const ends = this.#space.view(Int32Array, this.#ends.address + 4 * cell + 4, end - start);
    output.at = 0;
    for (let row = start; row < end; row++) {
      output.reserve(0);
      this.style.printCell(output, column, row);
      ends[row - start] = usedBytes + output.at;
    }
    const cells = this.#cells.reserve(usedBytes + output.at, usedBytes);
    this.#space.bytes.set(output.bytes.subarray(0, output.at), cells + usedBytes);
  }
}
