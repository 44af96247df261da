// npm start [-- bun]: runs the flights example, on Deno unless told otherwise.

import process from "node:process";
import { run } from "./support/commands.mjs";
import { installPackages } from "./support/install.mjs";

installPackages();
if (process.argv[2] === "bun") run("bun", ["examples/flights/main.ts"]);
else run("deno", ["task", "--quiet", "start"]);
