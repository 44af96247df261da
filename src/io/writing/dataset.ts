import { ioError, type WeftError } from "../../support/mod.ts";
import { isDataFile, isHidden } from "../folders/names.ts";
import { listFolder, type Listing } from "../folders/snapshot.ts";
import { type ListedFile, splitPath, type WritableStore } from "../stores/store.ts";

const NOTHING: Listing = { stored: [], files: [], notes: [] };

/** A folder of one format's files. */
export interface Dataset {
  readonly store: WritableStore;
  readonly folder: string;
  readonly extensions: readonly string[];
}

export function alreadyThere(path: string): WeftError {
  return ioError(
    "conflict",
    `${path} already holds data, and the mode is "error". Use another path or another mode.`,
  );
}

/** Whether a path lies in the folder itself or in its partitions, where a write may remove files. */
export function isInPartitions(relative: string): boolean {
  const folder = splitPath(relative)[0].slice(0, -1);
  return folder === "" || isPartition(folder);
}

function isPartition(folder: string): boolean {
  return !isHidden(folder) && folder.split("/").every((name) => name.indexOf("=") > 0);
}

/** Lists the folder and its partitions. No other folder is entered, and no link to one is followed. */
export async function listDataset({ store, folder }: Dataset, ownWrite?: string): Promise<Listing> {
  const options = { enters: isPartition, followLinks: false };
  const { stored, files, notes } = await listFolder(store, folder, options, ownWrite) ?? NOTHING;
  const isOwn = ({ relative }: ListedFile): boolean =>
    isInPartitions(relative) && !isHidden(relative);
  return {
    stored: stored.filter(isOwn),
    files: files.filter(isOwn).sort((a, b) => a.relative < b.relative ? -1 : 1),
    notes: notes.filter(({ relative }) => relative === null || isInPartitions(relative)),
  };
}

export function dataFiles({ extensions }: Dataset, files: readonly ListedFile[]): ListedFile[] {
  return files.filter(({ relative }) => isDataFile(relative, extensions));
}
