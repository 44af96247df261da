// One set of files with the engine and the user's modules, so that they share one copy of Weft.

import type * as Esbuild from "esbuild";
import { readUrl } from "../../host/files.ts";
import { fileUrlOf, toLocalPath } from "../../host/folders.ts";
import { entryUrl } from "../../host/mod.ts";
import { findDependency } from "../../host/packages.ts";
import { messageOf, WeftError } from "../../support/mod.ts";
import { importOptional } from "../../support/optional_packages.ts";

/** Packages with native code, which no bundle can hold. Weft loads them from a node's own copy. */
const ALWAYS_EXTERNAL = ["sharp", "@huggingface/transformers"];

const REQUIRE = `import { createRequire as weftCreateRequire } from "node:module";
const require = weftCreateRequire(import.meta.url);`;

const LOADERS: Record<string, Esbuild.Loader> = {
  ts: "ts",
  mts: "ts",
  cts: "ts",
  tsx: "tsx",
  jsx: "jsx",
  json: "json",
};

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

/** Finds modules as the runtime does: by URL, and through Deno's import map. */
function modulesAsLoaded(esbuild: typeof Esbuild, external: readonly string[]): Esbuild.Plugin {
  const isExternal = (name: string): boolean =>
    external.some((one) => `${name}/`.startsWith(`${one}/`));
  return {
    name: "modules-as-loaded",
    setup(build) {
      const viaPackages = async (name: string, { kind, resolveDir }: Esbuild.OnResolveArgs) => {
        const found = await build.resolve(name, {
          kind,
          resolveDir: resolveDir || toLocalPath(fileUrlOf(".").href),
          pluginData: "settled",
        });
        return found.errors.length === 0 ? found : null;
      };
      build.onResolve({ filter: /./ }, async (args) => {
        const { path, namespace, importer, pluginData } = args;
        if (pluginData === "settled" || /^(node|bun):/.test(path) || isExternal(path)) return null;
        const isRelative = /^\.{0,2}\//.test(path);
        if (
          namespace !== "web" &&
          (isRelative || importer.includes("/node_modules/") && !/^\w+:/.test(path))
        ) {
          return null;
        }
        const url = isRelative ? new URL(path, importer).href : resolveSpecifier(path);
        if (/^https?:/.test(url)) return { path: url, namespace: "web" };
        // A package is found from its importer, which may have a version of its own.
        const name = /^npm:\/?(@?[^@]+)(?:@[^/]*)?(.*)/.exec(url)?.slice(1).join("") ?? path;
        if (isExternal(name)) return { path: name, external: true };
        if (url.startsWith("file:") && (url === path || !url.includes("/node_modules/"))) {
          return await viaPackages(toLocalPath(url), args);
        }
        const inFolder = await viaPackages(name, args);
        if (inFolder) return inFolder;
        // What only Deno can fetch, each node's Deno fetches for itself.
        if (/^(npm|jsr):/.test(url)) return { path: url, external: true };
        // Without a node_modules folder, only Deno knows where a package's dependencies are.
        const cached = findDependency(name, importer);
        return cached === undefined ? null : await viaPackages(cached, args);
      });
      build.onLoad({ filter: /./ }, async ({ path, namespace }) => {
        const ending = /\.(\w+)$/.exec(path)?.[1] ?? "";
        if (namespace !== "web" && !/^[cm]?[jt]sx?$/.test(ending)) return null;
        const url = namespace === "web" ? new URL(path) : fileUrlOf(path);
        const source = new TextDecoder().decode(await readUrl(url));
        const loader = LOADERS[ending] ?? "js";
        if (loader === "json" || !source.includes("import.meta")) {
          return { contents: source, loader };
        }
        // A module that looks beside itself should look where it did, not into the bundle.
        const local = namespace === "web" ? undefined : path;
        const define = {
          "import.meta.url": JSON.stringify(url.href),
          "import.meta.filename": String(JSON.stringify(local)),
          "import.meta.dirname": String(JSON.stringify(local?.replace(/\/[^/]*$/, ""))),
          "import.meta.main": "false",
        };
        return { contents: (await esbuild.transform(source, { loader, define })).code };
      });
    },
  };
}

function resolveSpecifier(specifier: string): string {
  try {
    return import.meta.resolve(specifier);
  } catch {
    return specifier;
  }
}
