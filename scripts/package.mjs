// npm run package: builds the npm package in build/npm, and packs it into build/.

import { run } from "./support/commands.mjs";
import { installPackages } from "./support/install.mjs";

installPackages();
run("node", ["scripts/package/build.mjs", "build"]);
