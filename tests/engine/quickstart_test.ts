import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { assertEquals, assertStringIncludes } from "../support/assert.ts";
import { checked, ROOT, runFile, runScript, temporaryFolder, WEFT } from "../support/programs.ts";

function blocksOf(path, language) {
  const page = readFileSync(join(ROOT, path), "utf8");
  return [...page.matchAll(new RegExp("^```" + language + "\\n([^]*?)^```", "gm"))].map((
    [, text],
  ) => text);
}

test("the tour's page has the example's code, and what that prints", () => {
  const example = join(ROOT, "examples", "quickstart.ts");
  assertStringIncludes(
    readFileSync(example, "utf8"),
    blocksOf("docs/quickstart.md", "ts").join("\n"),
  );
  using folder = temporaryFolder();
  const output = checked(runFile(example, { cwd: folder.path }));
  assertEquals(output, blocksOf("docs/quickstart.md", "text").join(""));
});

test("the README's example prints what the README says", () => {
  const [source] = blocksOf("README.md", "ts");
  assertEquals(
    checked(runScript(source.replace('"./mod.ts"', WEFT))),
    blocksOf("README.md", "text")[0],
  );
});
