import type { Batch } from "../../../columns/mod.ts";
import { compressBlock } from "../../../host/codecs.ts";
import type { StreamCompression } from "../../../host/compression.ts";
import { checkChoice, quote, WeftError } from "../../../support/mod.ts";
import type { Chunk, Encoder } from "../../file_format.ts";
import { codedText } from "./coded.ts";
import { Output } from "./output.ts";
import { Printable } from "./printable.ts";
import { RowPrinter, type RowStyle } from "./rows.ts";

/**
 * How a whole CSV or JSON file is compressed.
 * @internal
 */
export type TextCompression = "gzip" | "zstd" | "none";

const CHUNK_BYTES = 1 << 20;
/** Each step takes about so many cells, in a multiple of 64 rows. */
const CELLS_PER_STEP = 8192;
const ENDINGS = { gzip: ".gz", zstd: ".zst", none: "" };
const encoder = new TextEncoder();

/** The compression that the option or else the file's name asks for, and its ending. */
export function chooseCompression(
  option: unknown,
  fileName: string | null,
): { compression: StreamCompression | null; ending: string } {
  const name = fileName?.toLowerCase() ?? "";
  const implied = name.endsWith(".gz") ? "gzip" : name.endsWith(".zst") ? "zstd" : "none";
  const chosen = checkChoice("compression", option ?? implied, ["gzip", "zstd", "none"]);
  if (implied !== "none" && chosen !== implied) {
    const fault = `The name ${quote(name)} says ${implied}, but compression is ${quote(chosen)}.`;
    throw new WeftError("type", `${fault} Change one of them.`);
  }
  return { compression: chosen === "none" ? null : chosen, ending: ENDINGS[chosen] };
}

/** Bytes of their own, ready for the file. Compressed parts in a row make one compressed file. */
export function packed(
  text: Uint8Array | string,
  compression: StreamCompression | null,
): Uint8Array {
  const bytes = typeof text === "string" ? encoder.encode(text) : text;
  return compression === null ? bytes.slice() : compressBlock(compression, bytes);
}

/**
 * An encoder that gives a chunk for about every megabyte of text. `endChunk` gives the note for a
 * chunk of so many rows, and may take back its last bytes.
 */
export function chunkEncoder<Note>(
  style: RowStyle,
  compression: StreamCompression | null,
  endChunk: (output: Output, rows: number) => Note,
): Encoder<Note> {
  const stepRows = 64 * Math.ceil(CELLS_PER_STEP / 64 / style.marks.length);
  let rows = 0;
  const output = new Output();
  const printer = new RowPrinter(style);
  /** Unless `isLast`, more is printed before the chunk is used, so it needs bytes of its own. */
  const flush = (isLast: boolean): Chunk<Note>[] => {
    if (output.at === 0) return [];
    const note = endChunk(output, rows);
    const text = output.bytes.subarray(0, output.at);
    const bytes = isLast && compression === null ? text : packed(text, compression);
    output.at = rows = 0;
    return [{ bytes, note }];
  };
  return {
    flush: () => flush(true),
    add({ length, columns }: Batch) {
      const printables = length === 0
        ? []
        : columns.map((column) => codedText(column) ?? new Printable(column));
      const chunks: Chunk<Note>[] = [];
      for (let start = 0; start < length; start += stepRows) {
        const end = Math.min(length, start + stepRows);
        printer.print(output, printables, start, end);
        rows += end - start;
        if (output.at >= CHUNK_BYTES) chunks.push(...flush(false));
      }
      return chunks;
    },
  };
}
