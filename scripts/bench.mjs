// npm run bench [-- SUITE [CASE...]] [--runs=N] [--engines=a,b] [--runtime=deno] [--threads=N]: see bench/harness/main.ts.

import { join } from "node:path";
import process from "node:process";
import { ROOT, run } from "./support/commands.mjs";
import { installPackages, installPeers, installPython } from "./support/install.mjs";

installPackages();
installPeers();
// Polars' binary asks for a newer Node than may be here, though only Bun and Deno load it.
// `npm ci` would refuse the lock file, which lacks the binaries for other platforms.
installPackages(join(ROOT, "bench"), ["--force", "--no-save"], "install");
installPython();
run("bun", ["bench/harness/main.ts", ...process.argv.slice(2)]);
