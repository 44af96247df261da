// docs/from-daft.md names all of the installed Daft, and nothing that Weft lacks.
import { readFileSync } from "node:fs";
import { test } from "node:test";
import * as weft from "../../../mod.ts";
import * as ai from "../../../src/ai/mod.ts";
import { assert, assertEquals } from "../../support/assert.ts";
import { python } from "../../support/programs.ts";

const page = readFileSync(new URL("../../../docs/from-daft.md", import.meta.url), "utf8");
const daft = JSON.parse(python(["tests/interop/functions/in_daft.py"]));

const schema = {
  x: Number,
  i: "BIGINT",
  s: String,
  b: Uint8Array,
  t: "TIMESTAMP",
  l: "BIGINT[]",
  r: { a: Number },
  p: weft.DataType.image(),
  m: weft.DataType.map(String, Number),
};
const df = weft.fromRows([], { schema });
const columns = Object.fromEntries(Object.keys(schema).map((name) => [name, weft.col(name)]));
const scope = { ...weft, ...columns, ai, df };

const evaluate = (code) =>
  new Function(...Object.keys(scope), `return ${code}`)(...Object.values(scope));
const codeIn = (text) => Array.from(text.matchAll(/`([^`]+)`/g), (match) => match[1]);
const camelCase = (name) => name.replace(/_(.)/g, (_, letter) => letter.toUpperCase());

/** The lists and the table of one part of the page. */
function entriesOf(title) {
  const part = page.split(/^## /m).find((text) => text.startsWith(title));
  const [same, other, missing] = ["The same name", "Another spelling", "Missing"]
    .map((heading) => part.split(/^### /m).find((text) => text.startsWith(heading)));
  const bullets = (text) => text.split(/^- /m).slice(1).map((bullet) => bullet.split(/:\s/));
  return {
    same: bullets(same).flatMap(([owner, names]) =>
      codeIn(names).map((name) => [name, codeIn(owner)[0]])
    ),
    other: other.split("\n").filter((line) => line.startsWith("| `")).map((line) =>
      line.split("|").slice(1, 3).map(codeIn)
    ),
    missing: bullets(missing).flatMap(([, names]) => codeIn(names)),
  };
}

for (
  const [title, names, owners] of [
    ["DataFrame methods", daft.frames, [df]],
    ["Expression methods and functions", daft.functions, [
      weft,
      ai,
      columns.x,
      ..."str dt list struct map json binary vector url image".split(" ").map((name) =>
        columns.x[name]
      ),
    ]],
  ]
) {
  const { same, other, missing } = entriesOf(title);

  test(`${title}: each of Daft's names is there once`, () => {
    const listed = [
      ...same.map(([name]) => name),
      ...other.flatMap(([theirs]) => theirs),
      ...missing,
    ];
    const expanded = listed.flatMap((name) =>
      name.endsWith("*") ? names.filter((one) => one.startsWith(name.slice(0, -1))) : name
    );
    assertEquals(expanded.sort(), names.toSorted());
  });

  test(`${title}: those of the same name exist, and the missing ones do not`, () => {
    for (const [name, owner] of same) {
      assert(camelCase(name) in (owner ? evaluate(owner) : weft), name);
    }
    for (const name of missing) assert(owners.every((owner) => !(camelCase(name) in owner)), name);
  });

  test(`${title}: each other spelling runs`, async () => {
    for (const code of other.flatMap(([, ours]) => ours)) {
      try {
        const result = await evaluate(code);
        assert(result !== undefined);
        if (result instanceof weft.Expression) await planned(result).collect();
      } catch (error) {
        error.message = `In ${code}: ${error.message}`;
        throw error;
      }
    }
  });
}

function planned(expression) {
  try {
    return df.agg(expression);
  } catch {
    return df.select(expression);
  }
}
