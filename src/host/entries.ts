// The modules of Weft's own that run on another thread or in another process.

const entries = {
  worker: new URL("../exec/threads/worker_entry.ts", import.meta.url),
  udfChild: new URL("../udf/isolation/child.ts", import.meta.url),
  extensionChild: new URL("../../ffi/isolation/child.ts", import.meta.url),
  engine: new URL("../ray/engine/main.ts", import.meta.url),
};

export type EntryName = keyof typeof entries;

export function entryUrl(name: EntryName): URL {
  return entries[name];
}

/** For a bundle that was made at run time, and so has its entries somewhere else. */
export function moveEntry(name: EntryName, url: URL): void {
  entries[name] = url;
}

/** Whether `bun build --compile` has put Weft into an executable, where modules are merged. */
export const IS_IN_BUN_EXECUTABLE: boolean = /\/(\$bunfs|(~|%7E)BUN)\//.test(import.meta.url);

const { Deno } = globalThis as { Deno?: { build: { standalone?: boolean } } };

/** Whether this process's executable is the user's compiled program, and so no runtime. */
export const IS_IN_EXECUTABLE: boolean = IS_IN_BUN_EXECUTABLE || Deno?.build.standalone === true;
