// Puts each example's library where the example expects it.
import { cpSync, existsSync, mkdirSync, renameSync } from "node:fs";
import { basename, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { locateLibrary } from "../../../ffi/extension/locate.ts";
import { checked, outputOf, python, pythonTool, ROOT, runFile } from "../../support/programs.ts";

const EXAMPLES = join(ROOT, "examples");

/** Every Rust build of the tests shares this folder, so that arrow-rs is compiled once. */
export const CARGO_TARGET = process.env.CARGO_TARGET_DIR ?? join(ROOT, ".cache", "cargo");

/** Copies a published package out of the Python environment, as the example's command would. */
export function fetchPublished(name, { library }) {
  const folder = fileURLToPath(library);
  if (existsSync(folder)) return;
  const packages = python(["-c", "import site; print(site.getsitepackages()[0])"]).trim();
  cpSync(join(packages, name), folder, { recursive: true });
}

export function buildRust(name) {
  const args = ["build", "--release", "--locked", `--target-dir=${CARGO_TARGET}`];
  outputOf("cargo", args, { cwd: EXAMPLES, timeout: 900_000 });
  const built = locateLibrary(join(CARGO_TARGET, "release", name));
  const folder = join(EXAMPLES, "target", "release");
  mkdirSync(folder, { recursive: true });
  // Renaming leaves alone a copy that a process has loaded.
  cpSync(built, join(folder, "partial"));
  renameSync(join(folder, "partial"), join(folder, basename(built)));
}

/** Builds hello_cpp, or with `SOURCE=` and `LIBRARY=` another library on Arrow C++. */
export function buildCpp(...settings) {
  const cwd = join(EXAMPLES, "hello_cpp");
  outputOf("make", [`PYTHON=${pythonTool("python")}`, ...settings], { cwd });
}

/** What an example's main.ts prints. */
export function runExample(name) {
  const permissions = ["--allow-ffi", "--allow-read"];
  return checked(runFile(join(EXAMPLES, name, "main.ts"), { permissions }));
}
