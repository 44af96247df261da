// Running programs from tests.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const IS_DENO = "Deno" in globalThis;
/** What a script in a temporary folder imports Weft from. */
export const WEFT = JSON.stringify(new URL("../../mod.ts", import.meta.url).href);

const PYTHON_BIN = join(ROOT, ".cache", "python", "bin");
const QUIET = {
  NO_COLOR: "1",
  DO_NOT_TRACK: "1",
  DAFT_ANALYTICS_ENABLED: "0",
  DAFT_PROGRESS_BAR: "0",
  AWS_EC2_METADATA_DISABLED: "true",
};

/** Runs a program to its end. One that does not exit by itself in time gives a null status. */
export function runProgram(command, args, { env = {}, ...options } = {}) {
  const { status, signal, stdout, stderr, error } = spawnSync(command, args, {
    cwd: ROOT,
    encoding: "utf8",
    timeout: 300_000,
    maxBuffer: 1 << 28,
    env: { ...process.env, ...QUIET, ...env },
    ...options,
  });
  if (error?.code === "ENOENT") throw new Error(`This test needs ${command}, which is missing.`);
  return { status, signal, stdout, stderr };
}

/** What a program prints. It must succeed. */
export function outputOf(command, args, options = {}) {
  return checked(runProgram(command, args, options), command);
}

export function checked({ status, signal, stdout, stderr }, what = "The script") {
  if (status !== 0) throw new Error(`${what} ended with ${signal ?? status}:\n${stdout}${stderr}`);
  return stdout;
}

/** Runs a file on the runtime that runs this test. */
export function runFile(path, { args = [], permissions = ["-A"], ...options } = {}) {
  const config = `--config=${join(ROOT, "deno.json")}`;
  const first = IS_DENO ? ["run", "--no-prompt", config, ...permissions] : [];
  return runProgram(process.execPath, [...first, path, ...args], options);
}

/** Runs source text as an entry script. */
export function runScript(source, options = {}) {
  using folder = temporaryFolder();
  writeFileSync(folder.at("main.ts"), source);
  return runFile(folder.at("main.ts"), options);
}

/** A program of the environment that `npm run test:interop` makes. */
export function pythonTool(name) {
  return join(PYTHON_BIN, name);
}

/** What a Python script prints. */
export function python(args, options = {}) {
  return outputOf(pythonTool("python"), args, options);
}

/** A new folder, which is removed at the end of a `using` block. */
export function temporaryFolder() {
  const path = mkdtempSync(join(tmpdir(), "weft-test-"));
  return {
    path,
    at: (...names) => join(path, ...names),
    [Symbol.dispose]: () => rmSync(path, { recursive: true, force: true }),
  };
}
