import process from "node:process";
import { fileURLToPath } from "node:url";
import { fs } from "./builtins.ts";

/**
 * Starts a wasm-bindgen module of an installed package at once, and gives its exports. `stem` is
 * the path of its files from the package's entry, without `.js` and `_bg.wasm`.
 */
export function loadPackageWasmNow<Exports>(entryUrl: string, stem: string): Exports {
  const pathOf = (ending: string): string => fileURLToPath(new URL(stem + ending, entryUrl));
  const glue = process.getBuiltinModule("node:module").createRequire(entryUrl)(pathOf(".js"));
  glue.initSync({ module: fs.readFileSync(pathOf("_bg.wasm")) });
  return glue;
}

/** The file that `require(name)` would load in the file at `importer`, if there is one. */
export function findDependency(name: string, importer: string): string | undefined {
  try {
    return process.getBuiltinModule("node:module").createRequire(importer).resolve(name);
  } catch {
    return undefined;
  }
}
