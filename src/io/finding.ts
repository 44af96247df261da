import { quote, suggest, WeftError } from "../support/mod.ts";
import { withoutIgnored } from "./commit_notes.ts";
import type { Location } from "./stores/mod.ts";
import { type ListedFile, splitPath, type Store } from "./stores/store.ts";

const GLOB_MARKS = /[*?[{]/;

/** Spark, Hive and Weft keep their bookkeeping under such names. `_key=1` is a partition, though. */
export function isHidden(relative: string): boolean {
  return relative.split("/").some((name) => /^[._]/.test(name) && !/^[^.].*=/.test(name));
}

export function hasEnding(path: string, extensions: readonly string[]): boolean {
  const lower = path.toLowerCase();
  return extensions.some((extension) => lower.endsWith(extension));
}

/**
 * The files that a path, a folder or a glob names, in the order of their paths. From a folder it
 * takes those with one of `extensions`, or all if that is null. A glob may match none.
 */
export async function findFiles(
  store: Store,
  { store: name, path }: Location,
  extensions: readonly string[] | null,
): Promise<ListedFile[]> {
  const isPattern = name !== "http" && GLOB_MARKS.test(path);
  // A name such as "data[1].csv" means itself if it exists. In S3, asking about a key that is not
  // there may be forbidden where listing is allowed, so that error counts only if the rest fails.
  let refusal: unknown;
  const file = await store.find(path).catch((error) => {
    if (name !== "s3" || !/answered 403/.test(error.message)) throw error;
    refusal = error;
  });
  if (file) return [{ ...file, relative: splitPath(path)[1] }];
  const enters = (relative: string): boolean => !isHidden(relative);
  const listed = await store.list(path, { enters, followLinks: true }).catch((error) => {
    throw isPattern ? error : refusal ?? error;
  });
  if (listed) return inOrder(pickDataFiles(await withoutIgnored(store, listed), path, extensions));
  if (isPattern) return inOrder(await matchGlob(store, path));
  throw refusal ?? await missing(store, name, path);
}

function pickDataFiles(
  listed: ListedFile[],
  folder: string,
  extensions: readonly string[] | null,
): ListedFile[] {
  const visible = listed.filter((file) => !isHidden(file.relative));
  if (!extensions) return visible;
  const named = visible.filter((file) => hasEnding(file.relative, extensions));
  // Hive and Athena give their files no ending at all.
  const bare = visible.filter((file) => !splitPath(file.relative)[1].includes("."));
  if (named.length + bare.length > 0) return named.length > 0 ? named : bare;
  throw new WeftError(
    "io",
    `The folder ${folder} holds no ${extensions[0]} files. ` +
      "Check the path, or name files with other endings by a glob, as in folder/*.txt.",
  );
}

async function matchGlob(store: Store, pattern: string): Promise<ListedFile[]> {
  const { default: picomatch } = await import("picomatch");
  const [folder] = splitPath(pattern.slice(0, pattern.search(GLOB_MARKS)));
  // Parentheses are common in file names, and mean nothing in a plain glob.
  const glob = pattern.slice(folder.length).replace(/[()|]/g, "\\$&");
  const matches = picomatch(glob, { nonegate: true, noextglob: true, posix: true });
  const depth = glob.includes("**") ? Infinity : glob.split("/").length;
  const wantsHidden = isHidden(glob);
  const shows = (relative: string): boolean => wantsHidden || !isHidden(relative);
  const listed = await store.list(folder, {
    enters: (relative) => relative.split("/").length < depth && shows(relative),
    followLinks: true,
  });
  const files = await withoutIgnored(store, listed ?? []);
  return files.filter(({ relative }) => shows(relative) && matches(relative));
}

function inOrder(files: ListedFile[]): ListedFile[] {
  return files.sort((a, b) => a.relative < b.relative ? -1 : 1);
}

async function missing(store: Store, name: string, path: string): Promise<WeftError> {
  if (name !== "local") {
    return new WeftError("io", `Cannot read ${path}: it does not exist. Check the path.`);
  }
  const [folder, wanted] = splitPath(path);
  let hint = "";
  try {
    const beside = await store.list(folder, { enters: () => false, followLinks: true }) ?? [];
    hint = suggest(wanted, beside.map((file) => file.relative));
  } catch {
    // Only a hint is lost if the folder may not be listed.
  }
  const advice = hint.startsWith("Did you mean") && !hint.includes(quote(wanted))
    ? hint
    : "Check the path; a relative one starts at the working directory.";
  return new WeftError("io", `Cannot read ${path}: it does not exist. ${advice}`);
}
