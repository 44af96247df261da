import type { TextCompression } from "../printing/chunks.ts";

/** How to read a JSON file. Whether it holds lines or one array is found from the file itself. */
export interface JsonReadSettings {
  /** A name that `TextDecoder` knows, such as `"utf-16le"`. A byte-order mark overrules it. */
  readonly encoding?: string;
  /** How dates are spelt, as a strptime pattern such as `"%d/%m/%Y"`. ISO dates work beside it. */
  readonly dateFormat?: string;
  /** Where the types of a file over 16 MiB come from: samples, the default, or a pass over it all. */
  readonly inferFrom?: "sample" | "all";
}

export const READ_OPTIONS: readonly (keyof JsonReadSettings)[] = [
  "encoding",
  "dateFormat",
  "inferFrom",
];

/** How to write JSON files. */
export interface JsonWriteSettings {
  /** Write one array of records instead of a record per line. */
  readonly array?: boolean;
  /** Default: what the target's name implies, as `.json.gz` or `.json.zst` do, else none. */
  readonly compression?: TextCompression;
}

export const WRITE_OPTIONS: readonly (keyof JsonWriteSettings)[] = ["array", "compression"];
