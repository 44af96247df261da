import { WeftError } from "../../support/mod.ts";
import { encodeNote, isNote, noteName, withoutIgnored } from "../commit_notes.ts";
import { mapConcurrently } from "../concurrency.ts";
import { hasEnding, isHidden } from "../finding.ts";
import { joinPath, type ListedFile, putFile, type WritableStore } from "../stores/store.ts";
import type { Output } from "./outputs.ts";

export type WriteMode = "append" | "overwrite" | "error";

/** A folder of one format's files. */
export interface Dataset {
  readonly store: WritableStore;
  readonly folder: string;
  readonly extensions: readonly string[];
}

export function alreadyThere(path: string): WeftError {
  return new WeftError(
    "io",
    `${path} already holds data, and the mode is "error". Use another path or another mode.`,
  );
}

/**
 * The dataset's own files: those of its format and the notes of unfinished writes, in its folder
 * and in partition folders. No other folder is entered, and no link to one is followed.
 */
async function ownFiles({ store, folder, extensions }: Dataset): Promise<ListedFile[]> {
  const isPartition = (relative: string): boolean =>
    !isHidden(relative) && relative.split("/").every((name) => name.indexOf("=") > 0);
  const listed = await store.list(folder, { enters: isPartition, followLinks: false }) ?? [];
  return listed.filter(({ relative }) => {
    const cut = relative.lastIndexOf("/");
    if (cut >= 0 && !isPartition(relative.slice(0, cut))) return false;
    return isNote(relative) || (!isHidden(relative) && hasEnding(relative, extensions));
  });
}

export async function refuseExisting(dataset: Dataset): Promise<void> {
  const files = await withoutIgnored(dataset.store, await ownFiles(dataset));
  if (files.some(({ relative }) => !isNote(relative))) throw alreadyThere(dataset.folder);
}

/** Makes finished drafts part of a dataset: all of them or, if it is cut short, none. */
export async function commit(
  dataset: Dataset,
  outputs: readonly Output[],
  mode: WriteMode,
  writeId: string,
): Promise<void> {
  const { store, folder } = dataset;
  if (mode === "error") await refuseExisting(dataset);
  const old = mode === "overwrite" ? (await ownFiles(dataset)).map((file) => file.relative) : [];
  const fresh = outputs.map((output) => output.relative);
  const note = noteName(writeId);
  const ignore = (relatives: readonly string[]): Promise<void> =>
    putFile(store, joinPath(folder, note), encodeNote(relatives));
  if (fresh.length <= 1 && old.length === 0) return void await outputs[0]?.draft.publish(true);

  try {
    await ignore(fresh);
    await mapConcurrently(outputs, ({ draft }) => draft.publish(true));
  } catch (error) {
    // The note goes last, so whatever cannot be removed stays ignored.
    await store.remove(folder, fresh).then(() => store.remove(folder, [note])).catch(() => {});
    throw error;
  }
  // From here on nothing new is taken back: whether this request took effect may be unknown.
  if (old.length > 0) await ignore(old);
  try {
    await store.remove(folder, old.filter((relative) => !isNote(relative)));
  } catch (cause) {
    throw new WeftError(
      "io",
      `The new data in ${folder} is complete, but an old file is still there, which Weft ignores ` +
        `and other tools do not. ${(cause as Error).message}`,
      { cause },
    );
  }
  await store.remove(folder, [...old.filter(isNote), note]);
}
