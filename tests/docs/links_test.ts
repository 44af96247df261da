import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { assert, assertEquals } from "../support/assert.ts";
import { ROOT } from "../support/programs.ts";
import { PAGES } from "./blocks.ts";

const proseOf = (path) => readFileSync(join(ROOT, path), "utf8").replace(/^```[^]*?^```/gm, "");

function anchorsOf(page) {
  return proseOf(page).match(/(?<=^#+ ).*/gm)
    .map((title) => title.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-"));
}

const links = PAGES.flatMap((page) =>
  [...proseOf(page).replace(/`[^`\n]*`/g, "").matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)]
    .map(([, path, anchor]) => ({ page, target: path ? join(dirname(page), path) : page, anchor }))
);

test("every link in the manual leads to a file, and to a heading in it", () => {
  assert(links.length > PAGES.length);
  const leadsSomewhere = ({ target, anchor }) =>
    existsSync(join(ROOT, target)) && (!anchor || anchorsOf(target).includes(anchor));
  assertEquals(links.filter((link) => !leadsSomewhere(link)), []);
});

test("the README lists every page", () => {
  const listed = links.filter(({ page }) => page === "README.md").map(({ target }) => target);
  assertEquals(PAGES.filter((page) => !listed.includes(page)), ["README.md"]);
});
