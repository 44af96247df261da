// Has esbuild find and read modules as the runtime does: by URL, and through Deno's import map.

import type * as Esbuild from "esbuild";
import { readUrl } from "../../host/files.ts";
import { absolutePath, fileUrlOf, toLocalPath } from "../../host/folders.ts";
import { findDependency } from "../../host/packages.ts";

const LOADERS: Record<string, Esbuild.Loader> = {
  ts: "ts",
  mts: "ts",
  cts: "ts",
  tsx: "tsx",
  jsx: "jsx",
  json: "json",
};

/** Marks a request that the plugin has made itself, and leaves to esbuild. */
const SETTLED = "settled";

/** `external` names the packages to leave out. */
export function modulesAsLoaded(
  esbuild: typeof Esbuild,
  external: readonly string[],
): Esbuild.Plugin {
  const isExternal = (name: string): boolean =>
    external.some((one) => `${name}/`.startsWith(`${one}/`));
  return {
    name: "modules-as-loaded",
    setup(build) {
      build.onResolve(
        { filter: /./ },
        (args) => isExternal(args.path) || isPlain(args) ? null : find(args, build, isExternal),
      );
      build.onLoad({ filter: /./ }, (args) => load(args, esbuild));
    },
  };
}

/** Whether esbuild's own rules are right for the import. */
function isPlain({ path, namespace, importer, pluginData }: Esbuild.OnResolveArgs): boolean {
  if (pluginData === SETTLED || /^(node|bun):/.test(path)) return true;
  const isBetweenPackages = importer.includes("/node_modules/") && !/^\w+:/.test(path);
  return namespace !== "web" && (isRelative(path) || isBetweenPackages);
}

function isRelative(path: string): boolean {
  return /^\.{0,2}\//.test(path);
}

async function find(
  { path, importer, kind, resolveDir }: Esbuild.OnResolveArgs,
  build: Esbuild.PluginBuild,
  isExternal: (name: string) => boolean,
): Promise<Esbuild.OnResolveResult | null> {
  const onDisk = async (name: string): Promise<Esbuild.OnResolveResult | null> => {
    const from = { kind, resolveDir: resolveDir || absolutePath("."), pluginData: SETTLED };
    const found = await build.resolve(name, from);
    return found.errors.length === 0 ? found : null;
  };
  const url = isRelative(path) ? new URL(path, importer).href : resolveSpecifier(path);
  if (/^https?:/.test(url)) return { path: url, namespace: "web" };
  const name = /^npm:\/?(@?[^@]+)(?:@[^/]*)?(.*)/.exec(url)?.slice(1).join("") ?? path;
  if (isExternal(name)) return { path: name, external: true };
  if (url.startsWith("file:") && (url === path || !url.includes("/node_modules/"))) {
    return await onDisk(toLocalPath(url));
  }
  // A package is found from its importer, which may have a version of its own.
  const inFolder = await onDisk(name);
  if (inFolder) return inFolder;
  // What only Deno can fetch, each node's Deno fetches for itself.
  if (/^(npm|jsr):/.test(url)) return { path: url, external: true };
  // Without a node_modules folder, only Deno knows where a package's dependencies are.
  const cached = findDependency(name, importer);
  return cached === undefined ? null : await onDisk(cached);
}

function resolveSpecifier(specifier: string): string {
  try {
    return import.meta.resolve(specifier);
  } catch {
    return specifier;
  }
}

async function load(
  { path, namespace }: Esbuild.OnLoadArgs,
  esbuild: typeof Esbuild,
): Promise<Esbuild.OnLoadResult | null> {
  const ending = /\.(\w+)$/.exec(path)?.[1] ?? "";
  const local = namespace === "web" ? undefined : path;
  if (local && !/^[cm]?[jt]sx?$/.test(ending)) return null;
  const url = local ? fileUrlOf(local) : new URL(path);
  const source = new TextDecoder().decode(await readUrl(url));
  const loader = LOADERS[ending] ?? "js";
  if (loader === "json" || !source.includes("import.meta")) return { contents: source, loader };
  // A module that looks beside itself should look where it did, not into the bundle.
  const define = {
    "import.meta.url": JSON.stringify(url.href),
    "import.meta.filename": String(JSON.stringify(local)),
    "import.meta.dirname": String(JSON.stringify(local?.replace(/\/[^/]*$/, ""))),
    "import.meta.main": "false",
  };
  return { contents: (await esbuild.transform(source, { loader, define })).code };
}
