import fs from "node:fs";
import path from "node:path";
import process from "node:process";
import { fileURLToPath, pathToFileURL } from "node:url";
import { WeftError } from "../support/mod.ts";
import { attempt } from "./files.ts";

/** A path or `file:` URL as a path. On every system it is written with forward slashes. */
export function toLocalPath(pathOrUrl: string): string {
  let local = pathOrUrl;
  try {
    if (/^file:/i.test(pathOrUrl)) local = fileURLToPath(pathOrUrl);
  } catch (cause) {
    const message =
      `${pathOrUrl} is not the URL of a local file. Use file:///full/path, or a path.`;
    throw new WeftError("io", message, { cause });
  }
  return local.replaceAll(path.sep, "/");
}

export function fileUrlOf(local: string): URL {
  return pathToFileURL(local);
}

/** The path that names the same file whatever the working directory later becomes. */
export function absolutePath(local: string): string {
  if (path.isAbsolute(local)) return local;
  // Not normalised, since ".." after a symbolic link leads elsewhere than the text suggests.
  return attempt("read", local, () => `${toLocalPath(process.cwd())}/${local}`);
}

export function realPath(local: string): string {
  return attempt("read", local, () => toLocalPath(fs.realpathSync(local)));
}

export interface FolderEntry {
  readonly name: string;
  /** Only a look at the entry itself tells what a link or anything "other" leads to. */
  readonly kind: "file" | "folder" | "link" | "other";
}

export function folderEntries(folder: string): FolderEntry[] {
  return attempt("read", folder, () => fs.readdirSync(folder, { withFileTypes: true }))
    .map((entry) => ({ name: entry.name, kind: kindOf(entry) }));
}

function kindOf(entry: fs.Dirent): FolderEntry["kind"] {
  if (entry.isSymbolicLink()) return "link";
  return entry.isFile() ? "file" : entry.isDirectory() ? "folder" : "other";
}

/** The bytes of a pipe or a device, which has no size and cannot be read twice. */
export function* readPipe(local: string): Generator<Uint8Array> {
  const descriptor = attempt("read", local, () => fs.openSync(local, "r"));
  try {
    while (true) {
      const bytes = new Uint8Array(1 << 16);
      const count = attempt("read", local, () => fs.readSync(descriptor, bytes));
      if (count === 0) return;
      yield bytes.slice(0, count);
    }
  } finally {
    fs.closeSync(descriptor);
  }
}
