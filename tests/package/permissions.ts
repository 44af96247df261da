// The table of Deno's permissions in docs/install.md.

import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import process from "node:process";
import { assert, assertEquals, assertStringIncludes } from "../support/assert.ts";
import { ROOT } from "../support/programs.ts";

const KEYS = { AWS_ACCESS_KEY_ID: "test", AWS_SECRET_ACCESS_KEY: "test", AWS_REGION: "test" };

const page = readFileSync(join(ROOT, "docs", "install.md"), "utf8");
const ROWS = [...page.matchAll(/^\| (.*?) +\| (?:none|`(--allow-.*)`) +\|$/gm)]
  .map(([, feature, flags]) => ({ feature, flags: flags?.split(" ") ?? [] }));

/** Each row's flags are enough. With `areNeeded`, leaving any out gives an error that names it. */
export async function checkPermissions(project, { areNeeded }) {
  assert(ROWS.length >= 10);
  const server = createServer(({ url, headers }, response) => {
    const isAllowed = url === "/open.csv" || headers.authorization;
    response.writeHead(isAllowed ? 200 : 403, { "content-length": 4 }).end("a\n1\n");
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const failureOf = (feature, flags) =>
    new Promise((resolve) => {
      const args = ["feature.js", feature, `http://127.0.0.1:${server.address().port}`];
      const env = { ...process.env, ...KEYS, ...project.env, NO_COLOR: "1" };
      execFile(
        "deno",
        ["run", "--no-prompt", ...flags, ...args],
        { cwd: project.path, env, timeout: 60_000 },
        (error, _, stderr) => resolve(error ? `${feature}: ${stderr}` : ""),
      );
    });
  try {
    for (const { feature, flags } of ROWS) {
      assertEquals(await failureOf(feature, flags), "");
      for (const flag of areNeeded ? flags : []) {
        const failure = await failureOf(feature, flags.filter((other) => other !== flag));
        assertStringIncludes(failure, flag, `${feature}, without ${flag}: ${failure || "works"}`);
      }
    }
  } finally {
    server.close();
  }
}
