#!/usr/bin/env node
// The `weft` command of the npm package. Node 20 has no import.meta.main, which src/cli/main.ts asks.

import { runCommand } from "../../src/cli/commands.ts";
import { commandArguments, setExitCode } from "../../src/host/terminal.ts";

setExitCode(await runCommand(commandArguments()));
