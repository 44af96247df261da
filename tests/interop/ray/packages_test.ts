// The runner bundles its engine from wherever Weft is installed.

import { test } from "node:test";
import { installFromJsr, installTarball } from "../../package/installs.ts";
import { assertEquals } from "../../support/assert.ts";
import { IS_DENO, outputOf, pythonTool } from "../../support/programs.ts";

const EXPECTED = `${3 * 999 * 1000 / 2} elsewhere 8443\n`;

function printedBy([command, ...args], project) {
  const env = { ...project.env, WEFT_PYTHON: pythonTool("python") };
  return outputOf(command, [...args, "on_ray.js"], { cwd: project.path, env });
}

test("a query runs on Ray from the npm package", () => {
  using project = installTarball("esbuild");
  assertEquals(printedBy(IS_DENO ? ["deno", "run", "-A"] : ["bun"], project), EXPECTED);
});

test("a query runs on Ray from JSR", { skip: !IS_DENO }, async () => {
  using project = await installFromJsr();
  outputOf("deno", ["add", "npm:esbuild"], { cwd: project.path, env: project.env });
  assertEquals(printedBy(["deno", "run", "-A"], project), EXPECTED);
});
