// A whole process that imports Weft and runs one small query, beside one that does nothing.

import { execFileSync } from "node:child_process";
import process from "node:process";
import { fileURLToPath } from "node:url";
import type { Suite } from "../harness/suite.ts";

export default {
  cases: ["nothing", "first_query"],
  runs: 15,
  engines: {
    weft: {
      open(name) {
        const script = fileURLToPath(new URL(`${name}.ts`, import.meta.url));
        const args = "Deno" in globalThis ? ["run", "-A", script] : [script];
        return { run: () => execFileSync(process.execPath, args).length };
      },
    },
  },
} satisfies Suite;
