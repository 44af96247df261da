// node scripts/lint.mjs: every formatter, linter and type checker. Each counts as one check.

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { PYTHON_ENVIRONMENT, ROOT, runAndKeep } from "./support/commands.mjs";
import { installPackages, installPython } from "./support/install.mjs";

installPackages();
installPython();

function files(...patterns) {
  const args = ["ls-files", "--cached", "--others", "--exclude-standard", ...patterns];
  return execFileSync("git", args, { cwd: ROOT, encoding: "utf8" }).trim().split("\n");
}

const entries = JSON.parse(readFileSync(join(ROOT, "deno.json"), "utf8")).exports;
const pythonTool = (name) => join(PYTHON_ENVIRONMENT, "bin", name);
const mypy = [
  "--strict",
  "--ignore-missing-imports",
  "--follow-imports=skip",
  "--explicit-package-bases",
];
const CHECKS = [
  ["deno", ["fmt", "--check"]],
  ["deno", ["lint"]],
  ["deno", [
    "check",
    "--quiet",
    ...files(
      "mod.ts",
      "src/*.ts",
      "ffi/*.ts",
      ":!ffi/templates",
      "examples/flights/*.ts",
      "tests/types/*.ts",
    ),
  ]],
  ["deno", ["doc", "--lint", ...Object.values(entries)]],
  ["deno", ["publish", "--dry-run", "--allow-dirty", "--quiet"]],
  [pythonTool("ruff"), ["check", "--no-cache", ...files("*.py")]],
  [pythonTool("ruff"), ["format", "--check", "--no-cache", ...files("*.py")]],
  [pythonTool("mypy"), [...mypy, "--cache-dir=.cache/mypy", ...files("*.py")]],
  ["node", ["scripts/lint_native.mjs"]],
];

let failed = 0;
for (const check of CHECKS) if (!(await runAndKeep(...check)).ok) failed++;
console.log(`${CHECKS.length - failed} passed, ${failed} failed`);
process.exitCode = failed === 0 ? 0 : 1;
