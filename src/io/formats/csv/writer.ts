import { buildColumn } from "../../../columns/mod.ts";
import type { StreamCompression } from "../../../host/compression.ts";
import { checkFlag, preview, WeftError } from "../../../support/mod.ts";
import { type Field, isNumeric, STRING } from "../../../types/mod.ts";
import type { FormatWriter } from "../../file_format.ts";
import { TAB } from "../lines/ascii.ts";
import { chooseCompression, chunkEncoder, packed } from "../printing/chunks.ts";
import { Output } from "../printing/output.ts";
import { Printable } from "../printing/printable.ts";
import { checkCharacter, WRITE_OPTIONS } from "./options.ts";
import { type CellStyle, type CsvNote, CsvPrinter } from "./row_printer.ts";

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

  encoder: (fields, settings) =>
    chunkEncoder(new CsvPrinter(settings, fields.length === 1), settings.compression),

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
  const names = fields.map(({ name }) => new Printable(buildColumn(STRING, [name.toWellFormed()])));
  if (settings.header) new CsvPrinter(settings, true).print(output, names, 0, 1);
  return output.bytes.subarray(0, output.at);
}

function isNeverText({ type }: Field): boolean {
  return isNumeric(type) || ["bool", "date", "timestamp", "time"].includes(type.kind);
}
