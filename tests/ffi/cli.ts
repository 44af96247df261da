import { join } from "node:path";
import process from "node:process";
import { IS_DENO, ROOT, runFile, runProgram } from "../support/programs.ts";

/** Runs the `weft` command. */
export function weft(args, options = {}) {
  return runFile(join(ROOT, "src", "cli", "main.ts"), { args, ...options });
}

/** Runs a generated project's own test on this runtime. */
export function testProject(cwd) {
  return runProgram(process.execPath, IS_DENO ? ["test", "-A", "--no-check"] : ["test"], { cwd });
}
