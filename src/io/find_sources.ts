import { messageOf, WeftError } from "../support/mod.ts";
import { mapConcurrently } from "./concurrency.ts";
import { findFiles } from "./finding.ts";
import { completeIo, loadStore, locate } from "./stores/mod.ts";
import { checkIoOptions, type IoOptions } from "./stores/options.ts";
import { holdBytes, spool } from "./stores/spool.ts";
import type { ListedFile } from "./stores/store.ts";

/**
 * The files of a reader's source, in the order given. With `extensions`, each part of the source
 * must give at least one.
 */
export async function findSources(
  source: unknown,
  givenIo: IoOptions | undefined,
  extensions: readonly string[] | null,
): Promise<{ found: ListedFile[]; io: IoOptions }> {
  const parts: unknown[] = Array.isArray(source) ? source : [source];
  if (parts.length === 0) {
    throw new WeftError("type", "The list of files is empty. Name at least one.");
  }
  const places = parts.map((part) => {
    if (part instanceof ArrayBuffer) return new Uint8Array(part);
    return part instanceof Uint8Array || part instanceof Blob ? part : locate(part);
  });
  const stores = places.flatMap((place) => "store" in place ? [place.store] : []);
  const io = await completeIo(checkIoOptions(givenIo), stores);
  const found = await mapConcurrently(places, async (place): Promise<ListedFile[]> => {
    if (place instanceof Uint8Array) return [{ ...holdBytes([place], "<bytes>"), relative: "" }];
    if (place instanceof Blob) return [{ ...await readBlob(place), relative: "" }];
    const files = await findFiles(await loadStore(place.store, io), place, extensions);
    if (files.length > 0 || !extensions) return files;
    throw new WeftError(
      "io",
      `No file matches ${place.path}. Check the pattern: * stays in one folder, ** crosses them.`,
    );
  });
  return { found: found.flat(), io };
}

async function readBlob(blob: Blob): ReturnType<typeof spool> {
  const label = (blob as Partial<File>).name || "<blob>";
  try {
    return await spool(blob.stream(), label);
  } catch (cause) {
    if (cause instanceof WeftError) throw cause;
    throw new WeftError("io", `Cannot read ${label}: ${messageOf(cause)}`, { cause });
  }
}
