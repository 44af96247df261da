import { buildColumn } from "../../../columns/mod.ts";
import type { StreamCompression } from "../../../host/compression.ts";
import { checkFlag, preview, WeftError } from "../../../support/mod.ts";
import { type Field, isNumeric, STRING } from "../../../types/mod.ts";
import type { FormatWriter } from "../../file_format.ts";
import { LF, TAB } from "../lines/ascii.ts";
import { chooseCompression, chunkEncoder, packed } from "../printing/chunks.ts";
import { Output } from "../printing/output.ts";
import { Printable } from "../printing/printable.ts";
import { checkCharacter, WRITE_OPTIONS } from "./options.ts";
import { type CellStyle, CsvStyle } from "./row_style.ts";

/** What the end of a file must know of its last chunk. */
interface CsvNote {
  /** Whether the last row has only nulls. If so, its line break is left to the framer. */
  readonly endsInEmptyRow: boolean;
  readonly hasValues: boolean;
}

interface Settings extends CellStyle {
  readonly header: boolean;
  readonly compression: StreamCompression | null;
}

export const writer: FormatWriter<Settings, CsvNote> = {
  options: WRITE_OPTIONS,

  prepare(_fields, options, fileName) {
    const { compression, ending } = chooseCompression(options.compression, fileName);
    const usual = /\.tsv(\.gz|\.zst)?$/i.test(fileName ?? "") ? "\t" : ",";
    const { delimiter: separator = usual, nullValue = "" } = options;
    const delimiter = checkCharacter("delimiter", separator);
    if (/[": ]/.test(separator as string)) {
      throw new WeftError("type", "delimiter cannot be a quote, a colon or a space when writing.");
    }
    if (
      typeof nullValue !== "string" || /["\r\n]/.test(nullValue) ||
      nullValue.includes(separator as string)
    ) {
      throw new WeftError(
        "type",
        `nullValue must be text without delimiter, quote or line break, not ${preview(nullValue)}.`,
      );
    }
    const header = checkFlag("header", options.header ?? true);
    const spreadsheet = checkFlag("spreadsheet", options.spreadsheet ?? false);
    const settings = { delimiter, nullValue, header, spreadsheet, compression };
    return { settings, extension: `${delimiter === TAB ? ".tsv" : ".csv"}${ending}` };
  },

  encoder({ length: width }, settings) {
    const style = new CsvStyle(settings, width, width === 1);
    return chunkEncoder(style, settings.compression, (output, rows) => {
      const hasValues = output.at > rows * width;
      const start = output.at - width;
      const endsInEmptyRow = (start === 0 || output.bytes[start - 1] === LF) &&
        output.bytes.subarray(start, output.at - 1).every((byte) => byte === settings.delimiter);
      if (endsInEmptyRow) output.at--;
      return { endsInEmptyRow, hasValues };
    });
  },

  framer(fields, settings) {
    let lineIsOpen = false;
    let hasValues = false;
    return {
      header: () => packed(headerLine(fields, settings), settings.compression),
      frame({ bytes, note }) {
        const parts = lineIsOpen ? [packed("\n", settings.compression), bytes] : [bytes];
        lineIsOpen = note!.endsInEmptyRow;
        hasValues ||= note!.hasValues;
        return parts;
      },
      // Readers take empty rows at the end for padding. A last one that is data goes without its
      // line break, or, as the only cell of its row, in quotes.
      footer() {
        if (!lineIsOpen || fields.length > 1) return new Uint8Array(0);
        return packed(hasValues && isNeverText(fields[0]) ? '""\n' : "\n", settings.compression);
      },
    };
  },
};

function headerLine(fields: readonly Field[], settings: Settings): Uint8Array {
  const output = new Output();
  if (settings.spreadsheet) output.text("\ufeff");
  const style = new CsvStyle(settings, fields.length, true);
  const names = new Printable(buildColumn(STRING, fields.map(({ name }) => name.toWellFormed())));
  for (let index = 0; settings.header && index <= fields.length; index++) {
    output.text(style.marks[index]);
    if (index < fields.length) style.printCell(output, names, index);
  }
  return output.bytes.subarray(0, output.at);
}

function isNeverText({ type }: Field): boolean {
  return isNumeric(type) || ["bool", "date", "timestamp", "time"].includes(type.kind);
}
