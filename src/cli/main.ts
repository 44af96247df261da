/**
 * The `weft` command. Run it with `deno run -A` or `bun`; with no arguments it lists what it does.
 *
 * @module
 */

import { commandArguments, setExitCode } from "../host/terminal.ts";
import { runCommand } from "./commands.ts";

if (import.meta.main) setExitCode(await runCommand(commandArguments()));
