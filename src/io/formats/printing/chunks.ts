import type { Batch } from "../../../columns/mod.ts";
import { compressBlock } from "../../../host/codecs.ts";
import type { StreamCompression } from "../../../host/compression.ts";
import { checkChoice, quote, WeftError } from "../../../support/mod.ts";
import type { Chunk, Encoder } from "../../file_format.ts";
import { Output } from "./output.ts";
import { Printable } from "./printable.ts";

/** How a whole CSV or JSON file is compressed. */
export type TextCompression = "gzip" | "zstd" | "none";

const CHUNK_BYTES = 1 << 20;
const ROWS_PER_STEP = 256;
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
    throw new WeftError(
      "type",
      `The name ${quote(name)} says ${implied}, but compression is ${
        quote(chosen)
      }. Change one of them.`,
    );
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

/** Prints rows into a format's text. */
export interface RowPrinter<Note> {
  print(output: Output, columns: readonly Printable[], start: number, end: number): void;
  /** Gives the note for the rows printed since the last one. It may take back bytes. */
  endChunk(output: Output): Note;
}

/** An encoder that gives a chunk for about every megabyte of text. */
export function chunkEncoder<Note>(
  printer: RowPrinter<Note>,
  compression: StreamCompression | null,
): Encoder<Note> {
  const output = new Output();
  const flush = (): Chunk<Note>[] => {
    if (output.at === 0) return [];
    const note = printer.endChunk(output);
    const bytes = packed(output.bytes.subarray(0, output.at), compression);
    output.at = 0;
    return [{ bytes, note }];
  };
  return {
    flush,
    add({ length, columns }: Batch) {
      const printables = length === 0 ? [] : columns.map((column) => new Printable(column));
      const chunks: Chunk<Note>[] = [];
      for (let start = 0; start < length; start += ROWS_PER_STEP) {
        printer.print(output, printables, start, Math.min(length, start + ROWS_PER_STEP));
        if (output.at >= CHUNK_BYTES) chunks.push(...flush());
      }
      return chunks;
    },
  };
}
