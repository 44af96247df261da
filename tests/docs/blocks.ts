// The code blocks of the manual and of the doc comments.

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../support/programs.ts";

const filesIn = (folder, ending) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .filter((path) => path.endsWith(ending)).map((path) => `${folder}/${path}`).sort();

export const PAGES = ["README.md", "CONTRIBUTING.md", ...filesIn("docs", ".md")];
export const SOURCES = ["mod.ts", ...filesIn("src", ".ts"), ...filesIn("ffi", ".ts")];

/** Each block of a file as `{ language, code, place }`. */
export function blocksIn(path) {
  const whole = readFileSync(join(ROOT, path), "utf8");
  const text = path.endsWith(".ts") ? whole.replace(/^ *\* ?/gm, "") : whole;
  return [...text.matchAll(/^```(\w*)\n([^]*?)^```/gm)].map(({ 1: language, 2: code, index }) => ({
    language,
    code,
    place: `${path}:${text.slice(0, index).split("\n").length}`,
  }));
}

export function codeIn(path, language) {
  return blocksIn(path).filter((block) => block.language === language).map(({ code }) => code);
}
