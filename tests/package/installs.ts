// Weft as its users get it, in empty folders outside the checkout.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { IS_DENO, outputOf, ROOT, temporaryFolder } from "../support/programs.ts";

/** A folder with the files of project/ and an empty package.json. */
export function newProject() {
  const project = temporaryFolder();
  cpSync(join(ROOT, "tests", "package", "project"), project.path, { recursive: true });
  writeFileSync(project.at("package.json"), '{ "type": "module" }');
  return project;
}

/** Builds and packs the npm package, and installs it in a new project with npm. */
export function installTarball(...others) {
  const project = newProject();
  outputOf("node", ["scripts/package/build.mjs", project.at("packed")]);
  const name = readdirSync(project.at("packed")).find((file) => file.endsWith(".tgz"));
  const tarball = project.at("packed", name);
  outputOf("npm", ["install", "--prefer-offline", "--no-audit", tarball, ...others], {
    cwd: project.path,
  });
  return { ...project, tarball };
}

/**
 * Publishes to a stand-in for JSR, and makes a project that imports from there. Deno must get `env`,
 * which also gives it a cache of its own. `published` is the folder of what was uploaded.
 */
export async function installFromJsr() {
  const registry = temporaryFolder();
  const script = join(ROOT, "tests", "package", "registry.ts");
  const args = [...IS_DENO ? ["run", "-A"] : [], script, registry.at("files")];
  const server = spawn(process.execPath, args, { stdio: ["pipe", "pipe", "inherit"] });
  const [address] = await once(server.stdout, "data");
  const JSR_URL = String(address).trim();
  const project = temporaryFolder();
  const dispose = () => {
    server.kill();
    for (const folder of [registry, project]) folder[Symbol.dispose]();
  };
  try {
    const flags = ["--token=none", "--allow-dirty", "--no-provenance", "--no-check"];
    outputOf("deno", ["publish", ...flags], { env: { JSR_URL } });
  } catch (error) {
    dispose();
    throw error;
  }
  cpSync(join(ROOT, "tests", "package", "project"), project.path, { recursive: true });
  mkdirSync(registry.at("cache"));
  writeFileSync(
    project.at("deno.json"),
    JSON.stringify({ imports: { "@weft/dataframe": "jsr:@weft/dataframe" } }),
  );
  return {
    ...project,
    env: { JSR_URL, DENO_DIR: registry.at("cache") },
    published: registry.at("files"),
    [Symbol.dispose]: dispose,
  };
}
