import type { Source, SourceRef } from "../plan/source.ts";
import { fileSource } from "./file_source.ts";
import { type FormatName, loadFormat } from "./registry.ts";

export { findSources } from "./find_sources.ts";
export { openTable } from "./open_table.ts";
export type { FormatName } from "./registry.ts";
export type { IoOptions, S3Options } from "./stores/options.ts";

/** The source that reads a table of files. It works on any thread. */
export async function loadSource(ref: SourceRef): Promise<Source> {
  return fileSource(await loadFormat(ref.format as FormatName));
}
