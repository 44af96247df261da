// A CSV file of one column has no delimiter to tell its header from other first lines.
import { test } from "node:test";
import { fromColumns, readCsv } from "../../mod.ts";
import { assertEquals } from "../support/assert.ts";
import { temporaryFolder } from "../support/programs.ts";

test("a lone column that is named like a sep= line is read back", async () => {
  using folder = temporaryFolder();
  for (const mark of "x;,|\t:.-=~ ") {
    for (const values of [[`a${mark}b`, `c${mark}d`], [-1.5, 2.5], [new Date("2024-01-31")]]) {
      const columns = { [`sep=${mark}`]: values };
      await fromColumns(columns).writeCsv(folder.at("a.csv"));
      assertEquals(await (await readCsv(folder.at("a.csv"))).toColumns(), columns);
    }
  }
});

test("a sep= line in quotes still declares a delimiter that the rows use", async () => {
  for (const mark of ";,|:~") {
    const bytes = new TextEncoder().encode(`"sep=${mark}"\na${mark}b\n1${mark}2\n`);
    assertEquals(await (await readCsv(bytes)).toColumns(), { a: [1], b: [2] });
  }
});
