import { openForReading, type ReadableFile } from "../../host/files.ts";
import { hasReason } from "../../support/mod.ts";
import { changedFile, type OpenFile, readerOf } from "../byte_reader.ts";

/** Opens a file on disk. Given the `version` that a listing saw, it refuses any other. */
export function openLocalFile(path: string, version?: string, label = path): OpenFile {
  let file: ReadableFile;
  try {
    file = openForReading(path);
  } catch (error) {
    throw version !== undefined && hasReason(error, "not-found") ? changedFile(label) : error;
  }
  if (version !== undefined && version !== file.version) {
    file.close();
    throw changedFile(label);
  }
  const fill = (target: Uint8Array, position: number): void => {
    if (file.read(target, position) < target.length) throw changedFile(label);
  };
  return { ...readerOf(label, file.sizeBytes, fill, file.close), fillNow: fill };
}
