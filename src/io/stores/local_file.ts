import { openForReading } from "../../host/files.ts";
import { changedFile, type OpenFile, readerOf } from "../byte_reader.ts";

/** Opens a file on disk. Given the `version` that a listing saw, it refuses any other. */
export function openLocalFile(path: string, version?: string): OpenFile {
  const file = openForReading(path);
  if (version !== undefined && version !== localVersion(file)) {
    file.close();
    throw changedFile(path);
  }
  const fill = (target: Uint8Array, position: number): void => {
    if (file.read(target, position) < target.length) throw changedFile(path);
  };
  return readerOf(path, file.sizeBytes, fill, file.close);
}

export function localVersion(file: { sizeBytes: number; modifiedMs: number }): string {
  return `${file.sizeBytes}@${file.modifiedMs}`;
}
