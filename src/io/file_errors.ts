import { messageOf, visibleLines, WeftError } from "../support/mod.ts";
import type { ByteReader } from "./byte_reader.ts";

const SIGNATURES: [start: RegExp, format: string, advice: string][] = [
  [/^PAR1/, "Parquet", "Use readParquet."],
  [/^(ARROW1|\xff{4})/, "Arrow IPC", "Use readIpc."],
  [/^FEA1/, "Feather version 1", "Save it again as Feather version 2, which is Arrow IPC."],
  [/^(.\x8b|\(\xb5\/\xfd)/s, "a compressed file", "Decompress it first."],
  [/^PK/, "a ZIP archive or an Excel workbook", "Unpack or export it first."],
  [/^version https:\/\/git-lfs/, "a Git LFS pointer", "Run git lfs pull."],
  [/^(\xef\xbb\xbf)?\s*</, "a web page or XML", "Check that the address gives the raw file."],
  [/^(\xef\xbb\xbf)?\s*[[{]/, "JSON", "Use readJson."],
  [/^(\xff\xfe|\xfe\xff|[\t\n\r -~\x80-\xff]*$)/, "text", "If it is a table, use readCsv."],
];

/** The error for a file that is not of the expected format. It says what the file seems to be. */
export async function wrongFormat(file: ByteReader, expected: string): Promise<WeftError> {
  const start = String.fromCharCode(...await file.slice(0, 64));
  const [, format, advice] = SIGNATURES.find(([signature]) => signature.test(start)) ?? [];
  const reason = start === ""
    ? "it is empty. Write or download it again."
    : format === expected
    ? "its end is missing. It was cut short or is still being written; copy or write it again."
    : format
    ? `it looks like ${format}. ${advice}`
    : "it lacks that format's signature. Check the path.";
  return new WeftError("parse", `Cannot read ${file.label} as ${expected}: ${reason}`);
}

/** Turns what a decoder threw into an error that names the file. `place` narrows it down. */
export function damagedFile(label: string, cause: unknown, place = ""): WeftError {
  if (cause instanceof WeftError) {
    if (cause.code === "io" || cause.message.includes(visibleLines(label))) return cause;
    return new WeftError(cause.code, `${label}: ${cause.message}`, { cause });
  }
  // Bounds are left to DataView and typed arrays, whose own messages say nothing of files.
  const reason = cause instanceof RangeError ? "a size or position is wrong" : messageOf(cause);
  return new WeftError(
    "parse",
    `${label} is damaged${place && ` (${place})`}: ${reason}. Copy or write it again.`,
    { cause },
  );
}
