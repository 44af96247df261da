// npm run kernels: builds src/kernels/assembly into src/kernels/generated.ts.
// With --check it builds from nothing, writes nothing, and fails if the committed file differs.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { compileFolder, kernelFolders } from "./kernels/compile.mjs";
import { generatedSource } from "./kernels/generate.mjs";
import { ROOT } from "./support/commands.mjs";
import { installPackages } from "./support/install.mjs";

const OUTPUT = "src/kernels/generated.ts";

installPackages();
const checks = process.argv.includes("--check");
const modules = [];
for (const folder of kernelFolders()) {
  modules.push(await compileFolder(folder, { cached: !checks }));
}
const source = generatedSource(modules);
if (!checks) writeFileSync(join(ROOT, OUTPUT), source);
else if (source !== readFileSync(join(ROOT, OUTPUT), "utf8")) {
  console.error(`${OUTPUT} is not what its sources give. Run: npm run kernels`);
  process.exitCode = 1;
}
