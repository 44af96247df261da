// One set of files with the engine and the user's modules, so that they share one copy of Weft.

import type * as Esbuild from "esbuild";
import { entryUrl } from "../../host/mod.ts";
import { messageOf, WeftError } from "../../support/mod.ts";
import { importOptional } from "../../support/optional_packages.ts";
import { modulesAsLoaded } from "./module_plugin.ts";

/** Packages with native code, which no bundle can hold. Weft loads them from a node's own copy. */
const ALWAYS_EXTERNAL = ["sharp", "@huggingface/transformers"];

const REQUIRE = `import { createRequire as weftCreateRequire } from "node:module";
const require = weftCreateRequire(import.meta.url);`;

/** The name in the bundle of the module at that place in its list. */
export function moduleFileName(index: number): string {
  return `module-${index}.js`;
}

/** The bundle's files by name. `modules` are URLs, and `external` names packages to leave out. */
export async function bundle(
  modules: readonly string[],
  external: readonly string[],
): Promise<Map<string, Uint8Array>> {
  const esbuild = await importOptional<typeof Esbuild>("esbuild", "A query on Ray");
  const own = (["engine", "udfChild", "extensionChild"] as const)
    .map((name) => ({ in: entryUrl(name).href, out: name }));
  const given = modules.map((url, i) => ({ in: url, out: moduleFileName(i).slice(0, -3) }));
  try {
    const { outputFiles } = await esbuild.build({
      entryPoints: [...own, ...given],
      outdir: "/",
      write: false,
      bundle: true,
      splitting: true,
      format: "esm",
      platform: "node",
      logLevel: "silent",
      banner: { js: REQUIRE },
      external: [...ALWAYS_EXTERNAL, ...external, "bun", "bun:*"],
      plugins: [modulesAsLoaded(esbuild, [...ALWAYS_EXTERNAL, ...external])],
    });
    const files = new Map(outputFiles.map(({ path, contents }) => [path.slice(1), contents]));
    return files.set("package.json", new TextEncoder().encode('{ "type": "module" }'));
  } catch (cause) {
    throw new WeftError(
      "udf",
      `Cannot bundle this query's functions for the cluster. ${messageOf(cause)}\n` +
        "A package that cannot be bundled goes in the option `external`, and onto every node.",
      { cause },
    );
  }
}
