import fs from "node:fs";
import path from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { attempt, statusOf } from "../../src/host/files.ts";
import { preview, WeftError } from "../../src/support/mod.ts";

// Python packages name their libraries .so on macOS too.
const SUFFIXES = process.platform === "darwin" ? [".dylib", ".so"] : [".so"];

/** The canonical path of the library that an argument of `loadExtension` stands for. */
export function locateLibrary(target: unknown): string {
  const given = pathOf(target);
  const status = statusOf(given);
  const [folder, stem] = [path.dirname(given), path.basename(given)];
  const spellings = ["lib", ""].flatMap((prefix) =>
    SUFFIXES.map((suffix) => path.join(folder, prefix + stem + suffix))
  );
  const found = status?.kind === "file"
    ? given
    : spellings.find(isFile) ?? (status?.kind === "folder" ? onlyLibraryIn(given) : undefined);
  if (found !== undefined) return attempt("read", found, () => fs.realpathSync(found));
  const tried = SUFFIXES.includes(path.extname(given)) ? "" : ` or at ${spellings[0]}`;
  throw new WeftError(
    "extension",
    `There is no extension at ${given}${tried}. Build it first, or check the path; ` +
      "a relative one starts at the working directory.",
  );
}

function pathOf(target: unknown): string {
  const place = typeof target === "object" && target !== null && "library" in target
    ? target.library
    : target;
  const text = place instanceof URL ? place.href : place;
  if (typeof text !== "string" || text === "" || text.includes("\0")) {
    throw new WeftError(
      "type",
      "loadExtension takes a path, a file: URL or a package that exports one as `library`, " +
        `not ${preview(place)}.`,
    );
  }
  if (text.startsWith("file:")) return attempt("read", text, () => fileURLToPath(text));
  if (!/^[a-z][a-z\d+.-]+:\/\//i.test(text)) return text;
  throw new WeftError(
    "extension",
    `An extension must be a local file, which ${text} is not. Download it, then load the file.`,
  );
}

function isFile(candidate: string): boolean {
  return statusOf(candidate)?.kind === "file";
}

function onlyLibraryIn(folder: string): string {
  const names = attempt("read", folder, () => fs.readdirSync(folder)).sort()
    .filter((name) => SUFFIXES.includes(path.extname(name)) && isFile(path.join(folder, name)));
  if (names.length === 1) return path.join(folder, names[0]);
  throw new WeftError(
    "extension",
    names.length === 0
      ? `The folder ${folder} holds no ${SUFFIXES[0]} library. Build the extension first.`
      : `The folder ${folder} holds several libraries: ${names.join(", ")}. Name one of them.`,
  );
}
