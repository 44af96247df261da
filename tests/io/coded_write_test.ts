// A collected frame keeps repetitive text as codes, and the text writers print from those.
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { col, fromColumns } from "../../mod.ts";
import { assertEquals } from "../support/assert.ts";
import { temporaryFolder } from "../support/programs.ts";

// Each value, and its cell in CSV.
const PLAIN = [["a", "a"], [null, ""], ["é".repeat(40), "é".repeat(40)]];
const ODD = [...PLAIN, ["", '""'], ['x,"y"', '"x,""y"""'], [" z", '" z"']];
const LONG = [...PLAIN, ["w".repeat(300), "w".repeat(300)]];

test("repetitive text is written as it is, be it plain, quoted, null or long", async () => {
  using folder = temporaryFolder();
  const rows = Array.from(
    { length: 9000 },
    (_, i) => [PLAIN, i < 5000 ? PLAIN : ODD, LONG].map((cases) => cases[i * 7 % cases.length]),
  );
  const [a, b, c] = [0, 1, 2].map((i) => rows.map((row) => row[i][0]));
  const frame = await fromColumns({ a, b, c, n: rows.map((_, i) => i) })
    .where(col("n").ge(0)).select("a", "b", "c").collect();
  await frame.writeCsv(folder.at("a.csv"));
  await frame.writeJson(folder.at("a.jsonl"));
  const lines = (name) => readFileSync(folder.at(name), "utf8").split("\n").slice(0, -1);
  assertEquals(lines("a.csv"), ["a,b,c", ...rows.map((row) => row.map(([, cell]) => cell).join())]);
  assertEquals(lines("a.jsonl"), a.map((_, i) => JSON.stringify({ a: a[i], b: b[i], c: c[i] })));
});
