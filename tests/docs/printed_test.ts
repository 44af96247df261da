import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { assertEquals, assertStringIncludes } from "../support/assert.ts";
import { checked, ROOT, runFile, runScript, temporaryFolder, WEFT } from "../support/programs.ts";
import { codeIn } from "./blocks.ts";

test("the tour's page has the example's code, and what that prints", () => {
  const example = join(ROOT, "examples", "quickstart.ts");
  assertStringIncludes(
    readFileSync(example, "utf8"),
    codeIn("docs/quickstart.md", "ts").join("\n"),
  );
  using folder = temporaryFolder();
  const output = checked(runFile(example, { cwd: folder.path }));
  assertEquals(output, codeIn("docs/quickstart.md", "text").join(""));
});

test("the README's example prints what the README says", () => {
  const [source] = codeIn("README.md", "ts");
  assertEquals(
    checked(runScript(source.replace('"@weft/dataframe"', WEFT))),
    codeIn("README.md", "text")[0],
  );
});
