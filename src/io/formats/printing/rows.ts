import { buildColumn, type Column } from "../../../columns/mod.ts";
import { type HeapArena, withScratch } from "../../../kernels/mod.ts";
import { STRING } from "../../../types/mod.ts";
import type { CodedText } from "./coded.ts";
import { FIXED_VALUE_BYTES, Output } from "./output.ts";
import { FLOATS, INTEGERS, type Printable, STRINGS } from "./printable.ts";

/** How a format spells its rows. */
export interface RowStyle {
  /** What precedes each column's cell, and then what ends a row. */
  readonly marks: readonly string[];
  /** Given if the marks are only this byte between cells, and a line feed after the last. */
  readonly delimiter?: number;
  readonly nullText: string;
  /** Text without quotes, control characters and `special` is copied. If null, none is. */
  readonly plainText: { readonly special: number; readonly isQuoted: boolean } | null;
  /** Prints any value or null. There is room for one of fixed size. */
  printCell(output: Output, column: Printable, row: number): void;
}

/** Some rows of one column. `ends` gets the address of their first cell, and the end of each. */
interface Cells {
  readonly column: Printable | CodedText;
  readonly start: number;
  readonly ends: Uint32Array;
}

/** Prints rows a column at a time. */
export class RowPrinter {
  readonly #unusual = new Output();
  readonly #null: Uint8Array;
  readonly #marks: Column;
  readonly #plainDictionaries = new WeakMap<Column, boolean>();

  constructor(readonly style: RowStyle) {
    this.#null = new TextEncoder().encode(style.nullText);
    this.#marks = buildColumn(STRING, style.marks.map((mark) => mark.toWellFormed()));
  }

  /** Adds the text of some rows to `output`. `start` is a multiple of eight. */
  print(
    output: Output,
    columns: readonly (Printable | CodedText)[],
    start: number,
    end: number,
  ): void {
    withScratch((arena) => {
      const rows = end - start;
      const allEnds = arena.output(Uint32Array, columns.length * (rows + 1));
      const nullText = arena.address(this.#null);
      let sizeBytes = rows * this.#marks.offsets[columns.length + 1];
      columns.forEach((column, index) => {
        const ends = allEnds.subarray(index * (rows + 1), (index + 1) * (rows + 1));
        const done = this.#printUsual({ column, start, ends }, nullText, arena);
        if (done < rows) this.#printAny({ column, start, ends }, done, arena);
        sizeBytes += ends[rows] - ends[0];
      });
      // Aligned as the output is, which makes the copy out of the heap a quick one.
      const to = arena.allocate(sizeBytes + 8) + output.at % 8;
      this.#join([to, allEnds.byteOffset, rows, columns.length], arena);
      output.append(arena.heap.view(Uint8Array, to, sizeBytes));
    });
  }

  #join(cells: [to: number, ends: number, rows: number, width: number], arena: HeapArena): void {
    const { delimiter } = this.style;
    if (delimiter !== undefined) return void arena.kernels.joinDelimited(...cells, delimiter);
    const { offsets, values } = this.#marks;
    arena.kernels.joinRows(...cells, arena.address(offsets), arena.address(values));
  }

  /** Gives the number of rows that a kernel could print. */
  #printUsual({ column, start, ends }: Cells, nullText: number, arena: HeapArena): number {
    const [coded, source] = "codes" in column ? [column, column.entries] : [null, column];
    const { kind, words } = source;
    const { validity } = column;
    const { plainText } = this.style;
    const isNumber = kind === FLOATS || (kind === INTEGERS && source.signed);
    if (!isNumber && !(kind === STRINGS && plainText)) return 0;
    const rows = ends.length - 1;
    const end = start + rows;
    const textBytes = isNumber ? 0 : coded ? rows * coded.longestBytes : words[end] - words[start];
    ends[0] = arena.allocate(textBytes + rows * (FIXED_VALUE_BYTES + this.#null.length));
    const bits = arena.address(validity && validity.subarray(start >> 3, (end + 7) >> 3));
    const common = [ends.byteOffset, rows, bits, nullText, this.#null.length] as const;
    if (isNumber) {
      const values = kind === FLOATS
        ? source.floats.subarray(start, end)
        : words.subarray(2 * start, 2 * end);
      return arena.kernels.printNumberCells(...common, arena.address(values), +(kind === FLOATS));
    }
    const [first, last] = coded ? [0, words.length - 1] : [start, end];
    const codes = arena.address(coded && coded.codes.subarray(start, end));
    const offsets = arena.address(words.subarray(first, last + 1));
    const text = arena.address(source.bytes.subarray(words[first], words[last])) - words[first];
    const { special, isQuoted } = plainText!;
    if (coded && this.#isPlain(coded, nullText, arena)) {
      return arena.kernels.copyCodedCells(...common, codes, offsets, text, +isQuoted);
    }
    return arena.kernels.printTextCells(...common, codes, offsets, text, special, +isQuoted);
  }

  /** Whether a kernel can print all the entries, which spares checking each row. */
  #isPlain({ dictionary, entries }: CodedText, nullText: number, arena: HeapArena): boolean {
    if (!this.#plainDictionaries.has(dictionary)) {
      const ends = arena.output(Uint32Array, dictionary.length + 1);
      const done = this.#printUsual({ column: entries, start: 0, ends }, nullText, arena);
      this.#plainDictionaries.set(dictionary, done === dictionary.length);
    }
    return this.#plainDictionaries.get(dictionary)!;
  }

  /** Prints the rows after the first `done`, whose cells it moves to make room. */
  #printAny({ column, start, ends }: Cells, done: number, arena: HeapArena): void {
    const output = this.#unusual;
    const [old, doneBytes] = [ends[0], ends[done] - ends[0]];
    output.at = 0;
    for (let row = done; row < ends.length - 1; row++) {
      output.reserve(0);
      const at = start + row;
      if (!("codes" in column)) this.style.printCell(output, column, at);
      else if (column.validity && !(column.validity[at >> 3] & (1 << (at & 7)))) {
        output.append(this.#null);
      } else this.style.printCell(output, column.entries, column.codes[at]);
      ends[row + 1] = old + doneBytes + output.at;
    }
    const cells = arena.allocate(doneBytes + output.at + 8) + (-doneBytes & 7);
    arena.kernels.copyBytes(cells, old, doneBytes);
    arena.heap.bytes.set(output.bytes.subarray(0, output.at), cells + doneBytes);
    arena.kernels.shiftOffsets(ends.byteOffset, ends.length, cells - old, ends.byteOffset);
  }
}
