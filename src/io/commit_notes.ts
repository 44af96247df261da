// Many files cannot appear or vanish in one step, but one note can change in one step. While a
// write to a folder is being committed, a note in that folder lists the files that do not count:
// first the new ones, then those that they replace.
import { WeftError } from "../support/mod.ts";
import { type ListedFile, splitPath, type Store } from "./stores/store.ts";

const MAX_NOTE_BYTES = 256 << 20;

export function noteName(writeId: string): string {
  return `.weft-${writeId}.ignore`;
}

export function isNote(relative: string): boolean {
  return /(^|\/)\.weft-[\w-]+\.ignore$/.test(relative);
}

/** A JSON array of paths below the note's folder. */
export function encodeNote(relatives: readonly string[]): Uint8Array {
  return new TextEncoder().encode(JSON.stringify(relatives));
}

/** The files of a listing that no note in it sets aside. */
export async function withoutIgnored(store: Store, files: ListedFile[]): Promise<ListedFile[]> {
  const ignored = new Set<string>();
  for (const note of files.filter((file) => isNote(file.relative))) {
    const reader = store.open(note);
    try {
      const text = new TextDecoder().decode(await reader.slice(0, MAX_NOTE_BYTES));
      for (const relative of JSON.parse(text)) ignored.add(splitPath(note.relative)[0] + relative);
    } catch (cause) {
      if (cause instanceof WeftError) throw cause;
      const fault = "is the damaged note of an unfinished write. Write the folder again.";
      throw new WeftError("parse", `${note.path} ${fault}`, { cause });
    } finally {
      reader.close();
    }
  }
  return files.filter((file) => !ignored.has(file.relative));
}
