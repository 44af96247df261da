// The public API as the compiler declares it, against api.txt. WEFT_UPDATE_API=1 writes that file.

import { readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { declarationOf, writeDeclarations } from "../../scripts/package/declarations.mjs";
import { assertEquals } from "../support/assert.ts";
import { IS_DENO, ROOT, temporaryFolder } from "../support/programs.ts";

const SNAPSHOT = join(ROOT, "tests", "docs", "api.txt");
const DECLARED =
  /^(?:export )?(?:declare )?(?:abstract )?(?:class|function|const|interface|type) (\w+)/;

const manifest = (name) => JSON.parse(readFileSync(join(ROOT, name), "utf8"));

/** The statements of a declaration file, without comments. tsc starts each at the margin. */
function statementsOf(file) {
  return readFileSync(file, "utf8").replace(/^ *(\/\*\*[^]*?\*\/|\/\/.*)\n/gm, "").trim().split(
    /\n(?=[a-z])/,
  );
}

/** The statements that declare each name that a file exports. */
function exportsOf(file) {
  const found = new Map();
  for (const statement of statementsOf(file)) {
    const [, names, from] = /^export (?:type )?(?:\*|\{(.*)\}) from "(.*)\.js"/.exec(statement) ??
      [];
    const [, own] = statement.startsWith("export") && DECLARED.exec(statement) || [];
    if (own) found.set(own, [...found.get(own) ?? [], statement]);
    if (!from) continue;
    const there = exportsOf(join(dirname(file), `${from}.d.ts`));
    for (const name of names?.match(/\w+(?=,| *$)/g) ?? there.keys()) {
      found.set(name, there.get(name));
    }
  }
  return found;
}

/** A line for a declaration's head, and one for each member. */
function linesOf(name, statement) {
  const flat = (text) => text.replace(/\s+/g, " ").replace(/^(export |declare )+/, "").trim();
  const [, head, body] =
    /^([^\n]*\b(?:class|interface) [^]*?) \{\n((?: {4}[^]*)?)\}$/.exec(statement) ?? [];
  if (!head) return [flat(statement)];
  const members = body.split(/^(?= {4}[^ })\]])/m).map(flat).filter((text) =>
    !/^(#private|$)/.test(text)
  );
  return [flat(head), ...members.map((member) => `  ${name}: ${member}`)];
}

test("both packages have the same name, version and entries", () => {
  const [npm, jsr] = ["package.json", "deno.json"].map(manifest);
  assertEquals([npm.name, npm.version, npm.exports], [jsr.name, jsr.version, jsr.exports]);
});

test("the public API is as recorded", { skip: !IS_DENO }, async () => {
  using folder = temporaryFolder();
  const entries = Object.entries(manifest("deno.json").exports);
  await writeDeclarations(entries.map(([, path]) => path.slice("./".length)), folder.path);
  const lines = entries.flatMap(([entry, path]) =>
    [...exportsOf(folder.at(declarationOf(path)))].sort(([a], [b]) => a < b ? -1 : 1)
      .flatMap(([name, statements]) => statements.flatMap((one) => linesOf(name, one)))
      .map((line) => entry === "." ? line : `${entry} ${line}`)
  );
  if (process.env.WEFT_UPDATE_API) writeFileSync(SNAPSHOT, `${lines.join("\n")}\n`);
  const recorded = readFileSync(SNAPSHOT, "utf8").trimEnd().split("\n");
  assertEquals(
    recorded.filter((line) => !lines.includes(line)),
    [],
    "These were removed or changed, which can break a user's program.",
  );
  assertEquals(
    lines.filter((line) => !recorded.includes(line)),
    [],
    "These are new. Record them with: WEFT_UPDATE_API=1 npm test -- docs/api",
  );
});
