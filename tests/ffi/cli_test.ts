import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { assertEquals, assertMatch, assertStringIncludes } from "../support/assert.ts";
import { checked, outputOf, temporaryFolder } from "../support/programs.ts";
import { testProject, weft } from "./cli.ts";
import { fixture } from "./fixtures.ts";

test("weft lists its commands, and explains a wrong command line without a stack", () => {
  assertStringIncludes(checked(weft([])), "weft check-extension PATH");
  for (
    const [args, status, message] of [
      [["check-extention"], 2, 'Did you mean "check-extension"?'],
      [["check-extension"], 2, "Usage: weft check-extension PATH"],
      [["new-extension", "a", "--lang=go"], 2, "must be c, cpp or rust"],
      [["new-extension", "a", "--land", "c"], 2, 'Did you mean "--lang"?'],
      [["check-extension", "README.md/absent"], 1, "There is no extension at"],
    ]
  ) {
    const ran = weft(args);
    assertEquals([ran.status, ran.stdout, ran.stderr.includes("    at ")], [status, "", false]);
    assertStringIncludes(ran.stderr, message);
  }
});

for (const language of ["c", "cpp"]) {
  test(`a new ${language} extension builds, and passes its test and the check`, () => {
    using folder = temporaryFolder();
    checked(weft(["new-extension", "my-text", "--lang", language], { cwd: folder.path }));
    const cwd = folder.at("my-text");
    assertEquals(testProject(cwd).status, 1);
    outputOf("make", [], { cwd });
    checked(testProject(cwd));
    const report = checked(weft(["check-extension", "build"], { cwd }));
    assertStringIncludes(report, "my_text_greet (scalar)\n  (String) -> String\n");
  });
}

test("new-extension writes nothing for a bad name, or into a folder that is in use", () => {
  using folder = temporaryFolder();
  const refusal = (name) => weft(["new-extension", name], { cwd: folder.path }).stderr;
  assertStringIncludes(refusal('a"; $(b)'), "cannot name an extension");
  mkdirSync(folder.at("taken"));
  writeFileSync(folder.at("taken", "mod.ts"), "mine");
  assertStringIncludes(refusal("taken"), "is not empty");
  assertEquals(readdirSync(folder.path, { recursive: true }), ["taken", "taken/mod.ts"]);
});

test("check-extension reports each fault under its function", () => {
  const { status, stdout } = weft(["check-extension", fixture("broken", "BAD_FUNCTIONS")]);
  assertEquals(status, 1);
  assertMatch(stdout, /first \(scalar\)\n {2}\(Int64\) -> Int64\n {2}FAULT: It does not release/);
  assertMatch(stdout, /twice \(scalar\)\n {2}FAULT: A later function has the same name/);
  assertMatch(stdout, /TWICE \(scalar\)\n {2}FAULT: .* gave no array/);
  assertMatch(stdout, /aborts \(scalar\)\n {2}FAULT: It did not finish: .* SIGABRT/);
  assertStringIncludes(stdout, "4 functions, 4 faults");
});
