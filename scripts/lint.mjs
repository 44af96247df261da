// node scripts/lint.mjs: every formatter, linter and type checker. Each counts as one check.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { files, pythonTool, ROOT, runAndKeep } from "./support/commands.mjs";
import { installPackages, installPython } from "./support/install.mjs";

installPackages();
installPython();

const entries = JSON.parse(readFileSync(join(ROOT, "deno.json"), "utf8")).exports;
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
      ":!src/kernels/assembly",
      "examples/flights/*.ts",
      "tests/types/*.ts",
    ),
  ]],
  ["deno", ["doc", "--lint", "--quiet", ...Object.values(entries)]],
  ["deno", ["publish", "--dry-run", "--allow-dirty", "--quiet"]],
  [pythonTool("ruff"), ["check", "--no-cache", ...files("*.py")]],
  [pythonTool("ruff"), ["format", "--check", "--no-cache", ...files("*.py")]],
  [pythonTool("mypy"), [...mypy, "--cache-dir=.cache/mypy", ...files("*.py")]],
  ["node", ["scripts/kernels.mjs", "--check"]],
  ["node", ["scripts/lint_native.mjs"]],
];

let failed = 0;
for (const check of CHECKS) if (!(await runAndKeep(...check)).ok) failed++;
console.log(`${CHECKS.length - failed} passed, ${failed} failed`);
process.exitCode = failed === 0 ? 0 : 1;
