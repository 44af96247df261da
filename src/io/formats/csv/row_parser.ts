import type { Batch } from "../../../columns/mod.ts";
import type { ScanContext } from "../../../plan/source.ts";
import { preview, quote } from "../../../support/mod.ts";
import { type Field, isNumeric, STRING, typeName } from "../../../types/mod.ts";
import { CellColumn, PLAIN_SPELLING, SKIPPED, TEXT } from "../cells/cell_column.ts";
import { DatePattern } from "../cells/date_pattern.ts";
import { scanFloat, scanInteger } from "../cells/number_scan.ts";
import { storeCell } from "../cells/store_cell.ts";
import type { Block } from "../lines/block.ts";
import { Fault } from "../lines/fault.ts";
import { cellStops, firstHit, repeated } from "../lines/word_search.ts";
import { Cursor } from "./cursor.ts";
import { columnLabel, type CsvLayout, raggedRow } from "./layout.ts";
import { NullSpellings } from "./null_spellings.ts";

// How the row loop first tries to read a cell. Whatever that leaves goes to the cursor.
const NO_SHORT_CUT = 0;
const AS_TEXT = 1;
const AS_INTEGER = 2;
const AS_FLOAT = 3;
const AS_UNUSED = 4;

/** Parses a block of whole rows into the wanted columns. */
export function* parseRows(
  block: Block,
  layout: CsvLayout,
  fields: readonly Field[],
  { batchSize, memory }: ScanContext,
): Generator<Batch> {
  const wanted = new Map(fields.map(({ name, type }) => [name, type]));
  const unused = new CellColumn(STRING, PLAIN_SPELLING, memory, SKIPPED);
  const byName = new Map<string, CellColumn>();
  const columns = Array.from({ length: layout.width }, (_, index) => {
    const own = layout.columns[index];
    const type = own && wanted.get(own.name);
    if (!type) return unused;
    const dates = own.datePattern === null ? null : new DatePattern(own.datePattern);
    const { mark, grouped, declared } = own;
    const column = new CellColumn(type, { mark, grouped, declared, dates }, memory);
    byName.set(own.name, column);
    return column;
  });
  const outputs = fields.map(({ name }) => byName.get(name)!);
  const capacity = Math.min(batchSize, Math.ceil(1.25 * block.end / layout.bytesPerRow) + 16);
  for (const column of outputs) column.reserve(capacity);
  const parser = new RowParser(block, layout, columns);
  for (let length; (length = parser.parse(capacity)) > 0;) {
    yield { length, columns: outputs.map((column) => column.finish(length)) };
    for (const column of outputs) column.clear();
  }
}

class RowParser {
  readonly #block: Block;
  readonly #layout: CsvLayout;
  readonly #columns: readonly CellColumn[];
  readonly #shortCuts: Uint8Array;
  readonly #cursor: Cursor;
  readonly #nulls: NullSpellings;
  #at = 0;

  constructor(block: Block, layout: CsvLayout, columns: readonly CellColumn[]) {
    this.#block = block;
    this.#layout = layout;
    this.#columns = columns;
    this.#cursor = new Cursor(block, layout.dialect);
    this.#nulls = new NullSpellings(layout.nullValues);
    const numberIsNull = layout.nullValues?.some((text) => /^-?\d/.test(text)) ?? false;
    this.#shortCuts = Uint8Array.from(columns, ({ kind, type, mark }, index) => {
      if (kind === SKIPPED) return index < layout.columns.length ? AS_UNUSED : NO_SHORT_CUT;
      if (kind === TEXT) return layout.nullValues ? NO_SHORT_CUT : AS_TEXT;
      if (numberIsNull) return NO_SHORT_CUT;
      if (type.kind === "int64" || type.kind === "bigint") return AS_INTEGER;
      return type.kind === "float64" && mark !== layout.dialect.delimiter ? AS_FLOAT : NO_SHORT_CUT;
    });
  }

  /** Parses up to `most` rows and gives their number. */
  parse(most: number): number {
    const { bytes, view, end } = this.#block;
    const { delimiter, quote, comment } = this.#layout.dialect;
    const delimiters = repeated(delimiter);
    const columns = this.#columns;
    const shortCuts = this.#shortCuts;
    const last = columns.length - 1;
    let at = this.#at;
    let row = 0;
    for (; row < most && at < end; row++) {
      if (bytes[at] <= 32 || bytes[at] === comment) {
        at = this.#findRow(at);
        if (at >= end) break;
      }
      const rowStart = at;
      for (let index = 0;; index++) {
        const column = columns[index];
        const shortCut = shortCuts[index];
        let next = -1;
        if (shortCut === AS_INTEGER) next = scanInteger(bytes, at, column.words, row);
        else if (shortCut === AS_FLOAT) {
          next = scanFloat(bytes, at, column.mark, column.floats, row);
        } else if (shortCut !== NO_SHORT_CUT && bytes[at] > 32 && bytes[at] !== quote) {
          if (shortCut === AS_UNUSED) next = skipBare(view, at, delimiters);
          else if (bytes[at] !== delimiter) next = copyBare(view, at, delimiters, column, row);
        }
        let byte = next < 0 ? -1 : bytes[next];
        if (byte !== delimiter && byte !== 10 && byte !== 13) {
          next = this.#readCell(at, index, row, rowStart);
          byte = bytes[next];
        }
        at = next + 1;
        if (byte === delimiter && index < last) continue;
        if (byte === delimiter || index < last) at = this.#finishRagged(next, index, row, rowStart);
        else if (byte === 13 && bytes[at] === 10) at++;
        break;
      }
    }
    this.#at = at;
    return row;
  }

  #findRow(at: number): number {
    this.#cursor.at = at;
    this.#cursor.findRow(this.#layout.keepsBlankLines);
    return this.#cursor.at;
  }

  /** Reads any cell into its column and gives the position of the byte that ends it. */
  #readCell(at: number, index: number, row: number, rowStart: number): number {
    const cursor = this.#cursor;
    const column = this.#columns[index];
    const nulls = this.#nulls;
    this.#scan(at, index);
    if (column.kind === TEXT) {
      const { source, start, end } = cursor;
      const isNull = !cursor.quoted &&
        (start === end || (nulls.given && nulls.has(source, start, end)));
      if (isNull) column.setNull(row);
      else column.setText(row, source, start, end);
      return cursor.at;
    }
    cursor.trim();
    const { source, start, end } = cursor;
    if (column.kind === SKIPPED) {
      const isExtra = index >= this.#layout.columns.length && start < end;
      if (isExtra && !this.#layout.allowVariableColumns) throw this.#ragged(rowStart, index + 1);
    } else if (start === end || nulls.has(source, start, end)) column.setNull(row);
    else if (!storeCell(column, row, source, start, end)) throw this.#misfit(at, index);
    return cursor.at;
  }

  #scan(at: number, index: number): void {
    this.#cursor.at = at;
    try {
      this.#cursor.readCell();
    } catch (error) {
      if (error instanceof Fault) error.column = columnLabel(this.#names(), index);
      throw error;
    }
  }

  /** Ends a row whose cell `index`, which ends at `at`, is not both its last and the file's. */
  #finishRagged(at: number, index: number, row: number, rowStart: number): number {
    const cursor = this.#cursor;
    let cells = index + 1;
    for (cursor.at = at; cursor.nextCell(); cells++) this.#scan(cursor.at, cells);
    if (!this.#layout.allowVariableColumns) throw this.#ragged(rowStart, cells);
    for (; cells < this.#columns.length; cells++) this.#columns[cells].setNull(row);
    return cursor.at;
  }

  #ragged(rowStart: number, cells: number): Fault {
    return raggedRow(rowStart, cells, this.#names(), this.#layout.width);
  }

  #misfit(at: number, index: number): Fault {
    const { type, spelling } = this.#columns[index];
    const name = quote(this.#layout.columns[index].name);
    const isDate = type.kind === "date" || type.kind === "timestamp";
    const remedies = [
      ...spelling.declared ? [] : ['pass { inferFrom: "all" }'],
      `give a type that holds it, as in { schema: { ${name}: String } }`,
      ...isDate ? ["say how dates are spelt with dateFormat"] : [],
      ...isNumeric(type) ? ["name the decimal mark with decimal"] : [],
    ];
    const origin = spelling.declared ? "" : ", the type of the sampled rows";
    return new Fault(
      at,
      `${preview(this.#cursor.text())} does not fit ${typeName(type)}${origin}. You can ` +
        `${remedies.join(", ")}, or list it in nullValues.`,
      { column: columnLabel(this.#names(), index) },
    );
  }

  #names(): string[] {
    return this.#layout.columns.map(({ name }) => name);
  }
}

function skipBare(view: DataView, at: number, delimiters: number): number {
  for (;; at += 4) {
    const hits = cellStops(view.getInt32(at, true), delimiters);
    if (hits !== 0) return at + firstHit(hits);
  }
}

/** Copies a cell without quotes four bytes at a time, while looking for its end. */
function copyBare(
  view: DataView,
  at: number,
  delimiters: number,
  column: CellColumn,
  row: number,
): number {
  const { view: target, textRoom, words } = column;
  for (let to = words[row]; to < textRoom; at += 4, to += 4) {
    const word = view.getInt32(at, true);
    target.setInt32(to, word, true);
    const hits = cellStops(word, delimiters);
    if (hits === 0) continue;
    const length = firstHit(hits);
    words[row + 1] = to + length;
    return at + length;
  }
  return -1;
}
