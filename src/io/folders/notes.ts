// Many files cannot appear or vanish in one step, but one note can change in one step. While a
// write to a folder is being committed, a note in that folder lists the files that do not count:
// first the new ones, then those that they replace.
//
// A note is a JSON array: a head, then paths below its folder. Those of version 1 have no head.

import { WeftError } from "../../support/mod.ts";
import type { ListedFile, Store } from "../stores/store.ts";
import { writeIdOf } from "./names.ts";

const MAX_NOTE_BYTES = 256 << 20;
const VERSION = 2;
export const NOTE_PREFIX = ".weft-";

export type WriteMode = "append" | "overwrite" | "error" | "overwrite-partitions";

export interface NoteHead {
  readonly mode: WriteMode;
  /** Of two writes that would replace each other, the one of the lower rank gives way. */
  readonly rank: number;
  /** Whether the write has taken effect, so that the paths are those that it replaces. */
  readonly isCommitted: boolean;
}

export interface Note extends NoteHead {
  readonly writeId: string;
  readonly paths: readonly string[];
}

export function noteName(writeId: string): string {
  return `${NOTE_PREFIX}${writeId}.ignore`;
}

/** The write whose note a file is, if it is one. */
export function noteIdOf(path: string): string | undefined {
  if (!path.endsWith(".ignore")) return undefined;
  return /(?:^|\/)\.weft-([\w-]+)\.ignore$/.exec(path)?.[1];
}

export function encodeNote(head: NoteHead, paths: readonly string[]): Uint8Array {
  return new TextEncoder().encode(JSON.stringify([{ version: VERSION, ...head }, ...paths]));
}

/** Reads a note as it was when it was listed, or fails as for any file that has changed. */
export async function readNote(store: Store, file: ListedFile): Promise<Note> {
  const writeId = noteIdOf(file.relative)!;
  const reader = store.open(file);
  try {
    const items: unknown[] = JSON.parse(
      new TextDecoder().decode(await reader.slice(0, MAX_NOTE_BYTES)),
    );
    const paths = items.filter((item) => typeof item === "string");
    if (typeof items[0] === "object") {
      const { mode, rank, isCommitted } = items[0] as NoteHead;
      return { writeId, paths, mode, rank: Number(rank) || 0, isCommitted };
    }
    const isCommitted = paths.some((path) => writeIdOf(path) !== writeId);
    return { writeId, paths, mode: "append", rank: 0, isCommitted };
  } catch (cause) {
    if (cause instanceof WeftError) throw cause;
    const fault = "is the damaged note of an unfinished write, so which files count is unknown. " +
      "Delete it, and write the folder again.";
    throw new WeftError("parse", `${file.path} ${fault}`, { cause });
  } finally {
    reader.close();
  }
}
