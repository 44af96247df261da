// Each folder of src/kernels/assembly is a module of its own, so a change rebuilds only its folder.

import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path/posix";
import process from "node:process";
import { ROOT } from "../support/commands.mjs";

const SOURCES = "src/kernels/assembly";
const CACHE = join(ROOT, ".cache/kernels");
const ENTRY = "entry.ts";
const FLAGS = [
  ["-O3", "--noAssert", "--enable", "simd,threads", "--runtime", "stub", "--use", "abort="],
  ["--importMemory", "--noExportMemory", "--sharedMemory"],
  ["--initialMemory", "1", "--maximumMemory", "65535"],
].flat();
const DATA_SECTION = 11;
const KERNEL = /^\/\/ @kernel\nexport function (\w+)\(([^)]*)\): (\w+)/gm;

const read = (path) => readFileSync(join(ROOT, path), "utf8").replaceAll("\r\n", "\n");

export function kernelFolders() {
  return readdirSync(join(ROOT, SOURCES), { withFileTypes: true })
    .filter((entry) => entry.isDirectory()).map(({ name }) => name).sort()
    .filter((folder) => kernelsIn(folder).length > 0);
}

/** The folder's module, with the name, parameters and result type of each of its kernels. */
export async function compileFolder(folder, { cached }) {
  const kernels = kernelsIn(folder);
  const sources = new Map();
  for (const { path } of kernels) addWithImports(path, sources);
  const compiler = JSON.parse(read("node_modules/assemblyscript/package.json")).version;
  const inputs = JSON.stringify([compiler, FLAGS, kernels, [...sources]]);
  const file = join(CACHE, `${createHash("sha256").update(inputs).digest("hex")}.wasm`);
  if (!cached || !existsSync(file)) {
    const entry = kernels.map(({ name, path }) => `export { ${name} } from "./${path}";`);
    sources.set(ENTRY, entry.join("\n"));
    const bytes = await compile(sources);
    if (sectionsOf(bytes).includes(DATA_SECTION)) {
      fail(`${folder} has static data, which would overwrite the heap. Pass tables by address.`);
    }
    mkdirSync(CACHE, { recursive: true });
    writeFileSync(file, bytes);
  }
  return { folder, kernels, bytes: readFileSync(file) };
}

function kernelsIn(folder) {
  const paths = readdirSync(join(ROOT, SOURCES, folder)).sort()
    .map((name) => join(SOURCES, folder, name));
  return paths.flatMap((path) =>
    [...read(path).matchAll(KERNEL)].map(([, name, list, result]) => {
      const parameters = [...list.matchAll(/(\w+): (\w+)/g)].map((parts) => parts.slice(1));
      return { path, name, parameters, result };
    })
  );
}

function addWithImports(path, sources) {
  if (sources.has(path)) return;
  sources.set(path, read(path));
  for (const [, target] of read(path).matchAll(/ from "(\.[^"]+)"/g)) {
    addWithImports(join(dirname(path), target), sources);
  }
}

async function compile(sources) {
  const { default: asc } = await import("assemblyscript/asc");
  let bytes;
  const { error } = await asc.main([ENTRY, "--outFile", "module.wasm", ...FLAGS], {
    stderr: process.stderr,
    readFile: (path) => sources.has(path) ? asAssemblyScript(sources.get(path)) : null,
    writeFile: (_, contents) => void (bytes = contents),
    listFiles: () => [],
  });
  if (error) fail(error.message);
  return bytes;
}

/** The sources are valid TypeScript syntax, so that the formatter and the linter can read them. */
function asAssemblyScript(source) {
  return source.replace(/^( *)\/\/ (@inline|@unmanaged)$/gm, "$1$2")
    .replace(/^import [^;]+;/gm, (statement) => statement.replace(/\btype /g, ""))
    .replace(/( from "[^"]+)\.ts"/g, '$1"');
}

/** The ids of a module's sections. Each is followed by its length in LEB128. */
function sectionsOf(bytes) {
  const ids = [];
  for (let at = 8; at < bytes.length;) {
    ids.push(bytes[at++]);
    let length = 0;
    for (let shift = 0, byte = 128; byte >= 128; shift += 7) {
      byte = bytes[at++];
      length |= (byte & 127) << shift;
    }
    at += length;
  }
  return ids;
}

function fail(message) {
  console.error(message);
  process.exit(1);
}
