import { type Language, LANGUAGES, writeProject } from "../../ffi/project.ts";
import { writeOutput } from "../host/terminal.ts";
import { quote } from "../support/mod.ts";
import { parseArguments, UsageError } from "./usage.ts";

/** Makes a folder with an extension that builds and passes its test. */
export async function newExtensionCommand(args: string[]): Promise<number> {
  const { operands, options } = parseArguments(args, ["lang"]);
  if (operands.length !== 1) throw new UsageError("Give the name of the extension.");
  const language = options.get("lang") ?? "c";
  if (!Object.hasOwn(LANGUAGES, language)) {
    throw new UsageError(`--lang must be c, cpp or rust, not ${quote(language)}.`);
  }
  const [folder] = operands;
  await writeProject(folder, language as Language);
  const { build, source } = LANGUAGES[language as Language];
  writeOutput(
    `Made ${folder}. Its functions are in ${source}. In that folder, run:\n\n` +
      `  ${build}\n  deno test -A   # or: bun test\n`,
  );
  return 0;
}
