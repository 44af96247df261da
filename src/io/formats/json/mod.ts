import type { FileFormat } from "../../file_format.ts";
import { withCompressedEndings } from "../lines/endings.ts";
import { readPiece, splitText, type TextPiece } from "../lines/pieces.ts";
import { CUTTERS } from "./cutters.ts";
import { inspectJson } from "./inspect.ts";
import type { JsonLayout } from "./layout.ts";
import { READ_OPTIONS } from "./options.ts";
import { reconcile } from "./reconcile.ts";
import { parseRecords } from "./record_parser.ts";

export const format: FileFormat<JsonLayout, TextPiece> = {
  extensions: withCompressedEndings([".json", ".jsonl", ".ndjson"]),
  readOptions: READ_OPTIONS,
  inspect: inspectJson,
  reconcile,
  splits: (file, layout, _, context) => splitText(file, layout, CUTTERS[layout.framing], context),
  read(file, layout, piece, { fields }, context) {
    const { batchSize, memory } = context;
    const warn = (message: string): void => context.warn(`${file.label}: ${message}`);
    return readPiece(file, layout, piece, {
      cutter: CUTTERS[layout.framing],
      parse: (block) => parseRecords(block, layout, fields, { batchSize, memory, warn }),
    }, context);
  },
  loadWriter: async () => (await import("./writer.ts")).writer,
};
