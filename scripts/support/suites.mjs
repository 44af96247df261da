import { readdirSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { ROOT, runAndKeep } from "./commands.mjs";

const TIMEOUT_MS = 600_000;
/** Tests start threads and processes of their own, and some take a gigabyte. */
const MOST_LANES = 4;

const DENO = {
  command: ["deno", "test", "-A", "--no-check"],
  passed: /\| (\d+) passed/g,
  failed: /\| (\d+) failed/g,
};
const BUN = {
  command: ["bun", "test", `--timeout=${TIMEOUT_MS}`],
  passed: /^ *(\d+) pass$/gm,
  failed: /^ *(\d+) fail$/gm,
};

const lanes = Math.min(availableParallelism(), MOST_LANES);
const SUITES = {
  core: { runtimes: [DENO, BUN], lanes },
  // These share builds of native code.
  interop: { runtimes: [DENO, BUN], lanes: 1 },
  package: { runtimes: [DENO], lanes },
};

/**
 * Runs each file in a process of its own, since a native library's state is the process's. One
 * file never runs twice at a time.
 */
export async function runSuite(name, filters) {
  const { runtimes, lanes } = SUITES[name];
  const waiting = filesOf(name, filters);
  const totals = { passed: 0, failed: 0 };
  const lane = async () => {
    for (let file; (file = waiting.shift());) {
      for (const runtime of runtimes) {
        const { passed, failed } = await runFile(file, runtime);
        totals.passed += passed;
        totals.failed += failed;
      }
    }
  };
  await Promise.all(Array.from({ length: lanes }, lane));
  return totals;
}

function filesOf(suite, filters) {
  const suiteOf = (path) =>
    Object.keys(SUITES).find((name) => path.split("/")[2] === name) ?? "core";
  const files = readdirSync(join(ROOT, "tests"), { recursive: true })
    .map((path) => `./tests/${path.replaceAll("\\", "/")}`)
    .filter((path) => path.endsWith("_test.ts") && suiteOf(path) === suite)
    .filter((path) => filters.length === 0 || filters.some((filter) => path.includes(filter)));
  if (files.length > 0) return files.sort();
  console.error(`No test file matches ${filters.join(" or ")}.`);
  process.exit(1);
}

/** Prints a line for a file that passes, and all the output of one that does not. */
async function runFile(file, runtime) {
  const [command, ...args] = runtime.command;
  const start = performance.now();
  const { output, ok } = await runAndKeep(command, [...args, file], { shows: false });
  const seconds = ((performance.now() - start) / 1000).toFixed(1);
  const lastCount = (pattern) => Number([...output.matchAll(pattern)].at(-1)?.[1] ?? 0);
  const passed = lastCount(runtime.passed);
  // A runner that crashes reports no count, which must not read as success.
  const failed = Math.max(lastCount(runtime.failed), ok ? 0 : 1);
  if (failed > 0) console.log(output);
  const verdict = failed > 0 ? `${failed} FAILED` : `${passed} ok`;
  console.log(`${command.padEnd(4)} ${file.slice("./".length)}: ${verdict} (${seconds} s)`);
  return { passed, failed };
}
