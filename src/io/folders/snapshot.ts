// One version of a folder, from listings that are not atomic.
//
// Notes are listed before the files that they speak of, and read after them. If a note is unchanged
// by then, it held for the whole listing. That leaves a commit whose note appeared too late to be
// listed. A second listing shows it: it has either the note or the finished write, and so differs.

import { hasReason, ioError, messageOf, sleep } from "../../support/mod.ts";
import { type ListedFile, type ListOptions, splitPath, type Store } from "../stores/store.ts";
import { writeIdOf } from "./names.ts";
import { type Note, NOTE_PREFIX, noteIdOf, readNote } from "./notes.ts";

/** With these waits, a folder gets about two seconds to hold still. */
const MAX_TRIES = 16;
const MAX_WAIT_MS = 200;

export interface Listing {
  /** Every file but the notes. */
  readonly stored: readonly ListedFile[];
  /** Those that no note sets aside. */
  readonly files: ListedFile[];
  /** Their paths are below the listed folder. */
  readonly notes: readonly ListedNote[];
}

export interface ListedNote extends Note {
  /** Where it is, unless that is above the listed folder. */
  readonly relative: string | null;
}

/** Lists a folder once, or gives null if there is none. The note of `ownWrite` is not read. */
export async function listFolder(
  store: Store,
  folder: string,
  options: ListOptions,
  ownWrite?: string,
): Promise<Listing | null> {
  const outer = await notesAround(store, folder, Boolean(options.prefix));
  const { describes } = options;
  const listed = await store.list(folder, {
    ...options,
    describes: describes && ((path) => noteIdOf(path) !== undefined || describes(path)),
  });
  if (!listed) return null;
  const notes: ListedNote[] = [];
  for (const { file, below } of outer) {
    const note = await readNote(store, file);
    const paths = note.paths.filter((path) => path.startsWith(below));
    notes.push({ ...note, relative: null, paths: paths.map((path) => path.slice(below.length)) });
  }
  const stored: ListedFile[] = [];
  for (const file of listed) {
    const { relative } = file;
    const writeId = noteIdOf(relative);
    if (writeId === undefined) stored.push(file);
    else if (writeId !== ownWrite) {
      const note = await readNote(store, file);
      const paths = note.paths.map((path) => splitPath(relative)[0] + path);
      notes.push({ ...note, relative, paths });
    }
  }
  const ignored = new Set(notes.flatMap((note) => note.paths));
  return { stored, notes, files: stored.filter(({ relative }) => !ignored.has(relative)) };
}

/** The notes of the tables that a folder is a partition of, and with `inside` its own. */
async function notesAround(
  store: Store,
  folder: string,
  inside: boolean,
): Promise<{ file: ListedFile; below: string }[]> {
  const places = inside ? [{ at: folder, below: "" }] : [];
  for (let [at, below] = [store.resolve(folder), ""];;) {
    const [parent, name] = splitPath(at.replace(/\/+$/, ""));
    if (name.indexOf("=") < 1) break;
    places.push({ at: at = parent, below: below = `${name}/${below}` });
  }
  const options = { enters: () => false, followLinks: false, prefix: NOTE_PREFIX };
  const found = [];
  for (const { at, below } of places.reverse()) {
    const files = await unlessForbidden(() => store.list(at, options)) ?? [];
    found.push(...files.filter((file) => noteIdOf(file.relative)).map((file) => ({ file, below })));
  }
  return found;
}

/** Undefined if the caller may not look. Rights to one partition, or only to write, are common. */
export async function unlessForbidden<T>(look: () => Promise<T>): Promise<T | undefined> {
  try {
    return await look();
  } catch (error) {
    if (/answered 403|lacks the permission|no read permission/.test(messageOf(error))) return;
    throw error;
  }
}

/** Repeats `attempt` until it gives a result: it may give undefined, or fail on a changed file. */
export async function untilSettled<T>(
  label: string,
  attempt: () => Promise<T | undefined>,
): Promise<T> {
  for (let tries = 1; tries <= MAX_TRIES; tries++) {
    try {
      const result = await attempt();
      if (result !== undefined) return result;
    } catch (error) {
      if (!hasReason(error, "changed")) throw error;
    }
    await sleep(Math.random() * Math.min(MAX_WAIT_MS, 2 ** tries));
  }
  throw ioError("changed", `${label} keeps changing while it is listed. Try again later.`);
}

/**
 * Whether the files of a listing are one version, given those of the next in the same order. A
 * folder that only grows must stay readable, so the next may have more: other programs' files, and
 * later writes.
 */
export function isConfirmed(first: readonly ListedFile[], second: readonly ListedFile[]): boolean {
  if (first.length === second.length) {
    return first.every((file, i) => file.address === second[i].address);
  }
  const unseen = new Set(first.map((file) => file.address));
  const known = new Set(unseen);
  const added = second.filter(({ address }) => (unseen.delete(address), !known.has(address)));
  if (unseen.size > 0) return false;
  const writes = added.flatMap((file) => writeIdOf(file.relative) ?? []);
  if (writes.length === 0) return true;
  const latest = first.map((file) => writeIdOf(file.relative) ?? "").sort().at(-1);
  return Boolean(latest) && writes.every((writeId) => writeId > latest!);
}
