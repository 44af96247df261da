import { toLocalPath } from "../../host/folders.ts";
import { preview, WeftError } from "../../support/mod.ts";
import { type OpenFile, readerOf } from "../byte_reader.ts";
import { localStore } from "./local.ts";
import type { IoOptions } from "./options.ts";
import type { Store, StoredFile, StoreName, WritableStore } from "./store.ts";

export interface Location {
  readonly store: StoreName;
  readonly path: string;
}

/** Which store a path or URL names. */
export function locate(given: unknown): Location {
  const text = given instanceof URL ? given.href : given;
  if (typeof text !== "string" || text === "") {
    const hint = Array.isArray(given) ? "an array" : preview(given);
    throw new WeftError("type", `Expected a path or a URL, not ${hint}.`);
  }
  const scheme = /^([a-z][a-z0-9+.-]+):\/\//i.exec(text)?.[1].toLowerCase();
  if (scheme === undefined || scheme === "file") return { store: "local", path: toLocalPath(text) };
  if (scheme === "http" || scheme === "https") return { store: "http", path: text };
  if (scheme === "s3" || scheme === "s3a") {
    const rest = text.slice(scheme.length);
    return { store: "s3", path: `s3${given instanceof URL ? decodeURI(rest) : rest}` };
  }
  throw new WeftError(
    "io",
    `Weft has no store for ${scheme}:// URLs. Use a path, or a file:, http:, https: or s3: URL; ` +
      "a service that speaks S3's protocol is reached with io.s3.endpoint.",
  );
}

/** Fills in what the environment says, once, so that every thread and machine uses the same. */
export async function completeIo(io: IoOptions, stores: readonly StoreName[]): Promise<IoOptions> {
  if (!stores.includes("s3")) return io;
  return { ...io, s3: (await import("./s3_settings.ts")).completeS3Options(io.s3 ?? {}) };
}

export async function loadStore(
  name: StoreName,
  io: IoOptions,
  signal?: AbortSignal,
): Promise<Store> {
  if (name !== "http") return await loadWritableStore(name, io, signal);
  return (await import("./http.ts")).httpStore(io, signal);
}

export async function loadWritableStore(
  name: StoreName,
  io: IoOptions,
  signal?: AbortSignal,
): Promise<WritableStore> {
  if (name === "local") return localStore;
  if (name === "s3") return (await import("./s3.ts")).s3Store(io, signal);
  throw new WeftError("io", "Weft cannot write over HTTP. Write to a path or an s3: URL.");
}

/** Opens a file for the length of one call. */
export async function withFile<T>(
  file: StoredFile,
  io: IoOptions,
  use: (reader: OpenFile) => Promise<T>,
): Promise<T> {
  const reader = await openFile(file, io);
  try {
    return await use(reader);
  } finally {
    reader.close();
  }
}

export async function openFile(
  file: StoredFile,
  io: IoOptions,
  signal?: AbortSignal,
): Promise<OpenFile> {
  const { bytes, path } = file;
  if (!bytes) return (await loadStore(file.store, io, signal)).open(file);
  // Slices are copies, since much of the runtime refuses views of shared memory.
  return readerOf(path, bytes.length, (target, at) => {
    target.set(bytes.subarray(at, at + target.length));
  });
}
