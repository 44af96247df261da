// A whole process that imports Weft and runs one small query, beside one that does nothing.

import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { dataPath, ROOT, type Suite } from "../harness/suite.ts";

const PROJECT = dataPath("startup");
const SCRIPTS: Record<string, string> = {
  nothing: join(ROOT, "bench", "startup", "nothing.ts"),
  from_source: join(ROOT, "bench", "startup", "first_query.ts"),
  from_package: join(PROJECT, "first_query.ts"),
};

export default {
  cases: Object.keys(SCRIPTS),
  runs: 15,
  prepare(cases) {
    if (!cases.includes("from_package")) return;
    rmSync(PROJECT, { recursive: true, force: true });
    execFileSync("node", ["scripts/package/build.mjs", PROJECT], { cwd: ROOT });
    const tarball = readdirSync(PROJECT).find((name) => name.endsWith(".tgz"))!;
    writeFileSync(join(PROJECT, "package.json"), '{ "type": "module" }');
    execFileSync("npm", ["install", `./${tarball}`], { cwd: PROJECT });
    const source = readFileSync(SCRIPTS.from_source, "utf8");
    writeFileSync(SCRIPTS.from_package, source.replace("../../mod.ts", "@weft/dataframe"));
  },
  engines: {
    weft: {
      open(name) {
        const args = "Deno" in globalThis ? ["run", "-A"] : [];
        return { run: () => execFileSync(process.execPath, [...args, SCRIPTS[name]]).length };
      },
    },
  },
} satisfies Suite;
