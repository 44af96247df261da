// The type declarations of the npm package.

import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, posix } from "node:path";
import { runAndKeep } from "../support/commands.mjs";

const RELATIVE_IMPORT = /(?<=from |import |import\()"(\.[^"]*)\.ts"/g;
/** The source vouches for these with a comment, which tsc drops. */
const UNPROVEN_VARIANCE = /^export declare class \w+<out /gm;

export function declarationOf(entry) {
  return `types/${entry.replace(/\.ts$/, ".d.ts")}`;
}

/** Writes those that the entries lead to. It fails where the source needs more than Node 20 has. */
export async function writeDeclarations(entries, folder) {
  const emitted = join(folder, "emitted");
  const args = ["--project", "scripts/package/tsconfig.json", "--outDir", join(emitted, "types")];
  const { output } = await runAndKeep("tsc", args, { shows: false });
  // Native calls run only on Deno and Bun, whose types `deno check` has.
  const faults = output.split("\n").filter((line) => /^(?!ffi\/).*error TS/.test(line));
  if (faults.length > 0) throw new Error(`tsc refuses the source:\n${faults.join("\n")}`);
  const wanted = new Set(entries.map(declarationOf));
  for (const path of wanted) {
    const text = readFileSync(join(emitted, path), "utf8").replace(RELATIVE_IMPORT, (_, stem) => {
      wanted.add(posix.join(posix.dirname(path), `${stem}.d.ts`));
      return `"${stem}.js"`;
    });
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text.replace(UNPROVEN_VARIANCE, "// @ts-ignore\n$&"));
  }
  rmSync(emitted, { recursive: true });
}
