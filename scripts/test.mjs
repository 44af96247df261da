// npm test [-- PATH...]: runs one suite on both runtimes. With --interop, the tests that need
// Python or Rust instead.

import { readdirSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { ROOT, runAndKeep } from "./support/commands.mjs";
import { installLance, installPackages, installPeers, installPython } from "./support/install.mjs";

const TIMEOUT_MS = 600_000;

const args = process.argv.slice(2);
const isInterop = args.includes("--interop");
const filters = args.filter((arg) => arg !== "--interop");

installPackages();
if (isInterop) {
  installPython();
  installPeers();
  installLance();
}

const files = readdirSync(join(ROOT, "tests"), { recursive: true })
  .map((path) => `./tests/${path.replaceAll("\\", "/")}`)
  .filter((path) => path.endsWith("_test.ts") && path.startsWith("./tests/interop/") === isInterop)
  .filter((path) => filters.length === 0 || filters.some((filter) => path.includes(filter)))
  .sort();
if (files.length === 0) {
  console.error(`No test file matches ${filters.join(" or ")}.`);
  process.exit(1);
}

const RUNTIMES = [
  {
    command: ["deno", ["test", "-A", "--no-check", ...files]],
    passed: /\| (\d+) passed/g,
    failed: /\| (\d+) failed/g,
  },
  {
    command: ["bun", ["test", `--timeout=${TIMEOUT_MS}`, ...files]],
    passed: /^ *(\d+) pass$/gm,
    failed: /^ *(\d+) fail$/gm,
  },
];

let [passed, failed] = [0, 0];
for (const runtime of RUNTIMES) {
  const { output, ok } = await runAndKeep(...runtime.command);
  const lastCount = (pattern) => Number([...output.matchAll(pattern)].at(-1)?.[1] ?? 0);
  passed += lastCount(runtime.passed);
  // A runner that crashes reports no count, which must not read as success.
  failed += Math.max(lastCount(runtime.failed), ok ? 0 : 1);
}
console.log(`${passed} passed, ${failed} failed`);
process.exitCode = failed === 0 ? 0 : 1;
