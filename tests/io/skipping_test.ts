import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { col, range, readCsv, readJson, readParquet, sql } from "../../mod.ts";
import { assert, assertEquals, assertMatch, assertStringIncludes } from "../support/assert.ts";
import { temporaryFolder } from "../support/programs.ts";
import { assertRefuses, folderWith, listening, serve, THREAD_SETTINGS } from "./support.ts";
import { bytesOf, joinBytes } from "./text_harness.ts";

/** The rows that are kept, those that are not, and the warnings of the first query. */
async function outcome(read, source, options = {}, settings = {}) {
  const [kept, warnings] = await listening(
    async () => await (await read(source, { ...options, onError: "skip" })).toColumns(),
    settings,
  );
  const [skipped] = await listening(
    async () => await (await read(source, { ...options, onError: "list" })).toColumns(),
    settings,
  );
  return { kept, skipped, warnings };
}

test("csv: bad rows are skipped, counted and listed with their lines", async () => {
  const text = joinBytes(
    'n,s\n1,"a\nb"\n2\nx,c\n3,"open\n4,"d"\n5,',
    [0xff],
    'é é\n6,e,f\r\n7,g\n8,"end',
  );
  const schema = { n: "INT" };
  await assertRefuses(() => readCsv(text, { schema }), "line");
  const { kept, skipped, warnings } = await outcome(readCsv, text, { schema });
  assertEquals(kept, { n: [1, 4, 7], s: ["a\nb", "d", "g"] });
  assertEquals(skipped.line, [4, 5, 6, 8, 9, 11]);
  assertEquals(skipped.text, ["2", "x,c", '3,"open', "5,\ufffdé é", "6,e,f", '8,"end']);
  ["1 cell", '("n"): "x" does not fit', "quote", "UTF-8", "3 cells", "never closed"]
    .forEach((part, i) => assertStringIncludes(skipped.reason[i], part));
  assertEquals(warnings.length, 1);
  assertMatch(warnings[0], /^6 bad rows of <bytes> skipped/);
  const frame = await readCsv(text, { schema, onError: "skip" });
  assertEquals((await listening(() => frame.countRows()))[0], 3);
  assertEquals((await listening(() => frame.select("s").toColumns()))[0].s, kept.s);
});

test("json: bad records are skipped, in lines, in indented text and in an array", async () => {
  const schema = { n: "INT" };
  const inputs = [
    ['7\n{"n":1}\n{"n":\n{"n":2}\nnoise\n{"n":"x"}\n{"n":3,"n":3}\n{"n":4}\n{"n":5', [1, 2, 4], [
      1,
      3,
      5,
      6,
      7,
      9,
    ]],
    ['{\n  "n": 1\n}\n{\n  "n": oops\n}\n{\n  "n": 2\n}\n', [1, 2], [4]],
    ['[{"n":[]},\n{"n":1},\n{"n":"x"},\n{"n":2},\n{"n":1.5}]', [1, 2], [1, 3, 5]],
  ];
  for (const [text, n, lines] of inputs) {
    const { kept, skipped } = await outcome(readJson, bytesOf(text), { schema });
    assertEquals([kept, skipped.line], [{ n }, lines]);
  }
});

test("any mix of good and bad lines is told apart", async () => {
  const formats = [
    [readCsv, "n,s\n", (n) => `${n},"x,""y"`, ["1", "1,2,3", "x,y", '1,"a"b', '1,"a', "\0"]],
    [readJson, "", (n) => `{"n":${n},"s":"x"}`, ["{", '{"n":1,', '{"n":"x"}', "x", '"a', "3"]],
  ];
  for (const [read, head, good, bad] of formats) {
    await fc.assert(
      fc.asyncProperty(fc.array(fc.option(fc.constantFrom(...bad), { freq: 2 })), async (picks) => {
        const lines = [null, ...picks].map((pick, i) => pick ?? good(i));
        const options = { schema: { n: "INT" }, ...head && { skipRows: 0, delimiter: "," } };
        const { kept, skipped } = await outcome(
          read,
          bytesOf(`${head}${lines.join("\n")}\n`),
          options,
        );
        const places = (isBad) => [...lines.keys()].filter((i) => (lines[i] !== good(i)) === isBad);
        assertEquals(kept.n, places(false));
        assertEquals(skipped.line, places(true).map((i) => i + (head ? 2 : 1)));
      }),
      { seed: 15, numRuns: 60 },
    );
  }
});

test("a file of many pieces gives one count and true lines, on any thread", async () => {
  const padding = "x".repeat(500);
  const rows = Array.from(
    { length: 20_000 },
    (_, i) => i % 5000 === 7 ? `${i},"open` : `${i},"${padding}\n"`,
  );
  using folder = folderWith({ "a.csv": `n,s\n${rows.join("\n")}\n` });
  for (const settings of Object.values(THREAD_SETTINGS)) {
    const { kept, skipped, warnings } = await outcome(readCsv, folder.path, {}, settings);
    assertEquals([kept.n.length, skipped.line], [19_996, [16, 10_015, 20_014, 30_013]]);
    assertEquals(warnings.map((text) => text.slice(0, 10)), ["4 bad rows"]);
  }
});

test("corrupt files are skipped whole", async () => {
  const packed = gzipSync("n\n2\n3\n");
  using folder = folderWith({
    "a.csv": "n\n1\n",
    "b.csv.gz": packed.subarray(0, -6),
    "c.csv": "PAR1\x15",
  });
  const { kept, skipped, warnings } = await outcome(readCsv, folder.path);
  assertEquals([kept, skipped.line], [{ n: [1] }, [null, null]]);
  assertEquals(skipped.file, [folder.at("b.csv.gz"), folder.at("c.csv")]);
  assertMatch(warnings.join(), /^2 corrupt files/);
  await assertRefuses(() => readCsv(folder.at("c.csv"), { onError: "skip" }), "readParquet");
});

test("parquet: a damaged row group is left out of every query, whichever column is hit", async () => {
  using folder = temporaryFolder();
  const table = range(0, 30).withColumn("s", col("id").cast(String));
  await table.writeParquet(folder.at("a.parquet"), { rowGroupSize: 10, compression: "none" });
  const bytes = readFileSync(folder.at("a.parquet"));
  bytes.writeUInt32LE(1 << 30, bytes.indexOf("\x02\0\0\x0015"));
  writeFileSync(folder.at("a.parquet"), bytes);
  writeFileSync(folder.at("b.parquet"), "");
  for (const settings of Object.values(THREAD_SETTINGS)) {
    const { kept, skipped, warnings } = await outcome(readParquet, folder.path, {}, {
      ...settings,
      batchSize: 2,
    });
    assertEquals(kept.id, [...Array(30).keys()].filter((id) => id < 10 || id >= 20));
    assertEquals(skipped.file, [folder.at("a.parquet"), folder.at("b.parquet")]);
    assertStringIncludes(skipped.reason[0], "row group 1");
    assertMatch(warnings.join(), /^1 corrupt file and 1 corrupt part/);
  }
  const [rows] = await listening(async () =>
    await (await sql`select count(*) n from read_parquet(${folder.path}, on_error => 'skip')`)
      .toRows()
  );
  assertEquals(rows, [{ n: 20 }]);
});

test("what is missing is never skipped, and a program can tell it from other faults", async () => {
  using folder = folderWith({ "a.txt": "" });
  await using server = await serve((request, response) =>
    response.writeHead(+request.url.slice(1)).end()
  );
  const sources = [folder.at("a.csv"), folder.path, folder.at("*.csv"), `${server.url}/404`];
  for (const source of sources) {
    const errors = [
      await assertRefuses(() => readCsv(source, { onError: "skip" })),
      await assertRefuses(async () => await sql`from read_csv(${source})`),
    ];
    for (const { code, reason } of errors) assertEquals([code, reason], ["io", "not-found"]);
  }
  assert(!("reason" in await assertRefuses(() => readCsv(`${server.url}/403`))));
  await assertRefuses(() => readCsv(folder.path, { onError: "ignore" }), '"skip"');
});
