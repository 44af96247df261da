import { STRING } from "../../../types/mod.ts";
import type { FileFormat } from "../../file_format.ts";
import { withCompressedEndings } from "../lines/endings.ts";
import { type Cutter, readPiece, splitText, type TextPiece } from "../lines/pieces.ts";
import { csvCutter } from "./cutter.ts";
import { inspectCsv } from "./inspect.ts";
import type { CsvLayout } from "./layout.ts";
import { READ_OPTIONS } from "./options.ts";
import { parseRows } from "./row_parser.ts";

export const format: FileFormat<CsvLayout, TextPiece> = {
  extensions: withCompressedEndings([".csv", ".tsv"]),
  readOptions: READ_OPTIONS,
  inspect: inspectCsv,
  reconcile: () => STRING,
  splits: (file, layout, _, context) => splitText(file, layout, cutterFor(layout), context),
  read: (file, layout, piece, { fields }, context) =>
    readPiece(file, layout, piece, {
      cutter: cutterFor(layout),
      parse: (block) => parseRows(block, layout, fields, context),
    }, context),
  loadWriter: async () => (await import("./writer.ts")).writer,
};

function cutterFor(layout: CsvLayout): Cutter {
  return csvCutter(layout.dialect, layout.keepsLastBlankLines);
}
