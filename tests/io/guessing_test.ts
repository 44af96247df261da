// A guess is certain, or a warning names the column and the option that settles it.
import { test } from "node:test";
import fc from "fast-check";
import { col, fromColumns, readCsv, readJson } from "../../mod.ts";
import { assertEquals, assertStringIncludes } from "../support/assert.ts";
import { temporaryFolder } from "../support/programs.ts";
import { readFileSync } from "node:fs";
import { folderWith, listening, typesOf } from "./support.ts";
import { bytesOf } from "./text_harness.ts";

const day = (text) => new Date(`${text}T00:00:00Z`);
const tableOf = (texts, options, read = readCsv) =>
  listening(async () => {
    const frame = await read([texts].flat().map(bytesOf), options);
    return { types: typesOf(frame), columns: await frame.toColumns() };
  });

// The files, what they hold, the parts of each warning, and the options.
const CASES = [
  ["ort;n\nA;1.234\nB;12.500\nC;980\n", { n: [1.234, 12.5, 980] }, [['"n"', "decimal"]]],
  ["ort;n\nA;1.234\nB;980\n", { n: [1234, 980] }, [], { decimal: "," }],
  ["ort\tn\nA\t12.500\nB\t980\n", { n: [12.5, 980] }, [['"n"', "decimal"]]],
  ["k\tn\nA\t12.500\nB\t1.234\n", { n: [12.5, 1.234] }, []],
  ["k;n\nA;12.500\nB;0.234\n", { n: [12.5, 0.234] }, []],
  ["k;n\nA;12.500\n", { n: [12.5] }, [['"n"', "decimal"]], { schema: { n: Number } }],
  ['town,n\nA,"1,234,567"\nB,"12,500"\n', { n: [1234567, 12500] }, []],
  ["town;n\nA;1.234.567\nB;12.500\n", { n: [1234567, 12500] }, []],
  ["k;ip\nA;192.168.100.200\n", { ip: ["192.168.100.200"] }, [['"ip"', "decimal"]]],
  ['n,floors\n"12,500","1,2"\n"3,750","2,3"\n', { n: ["12,500", "3,750"] }, [['"n"'], [
    '"floors"',
  ]]],
  ["n\tx\n12,500\t1,2\n", { n: [12.5], x: [1.2] }, [['"n"', "decimal"]]],
  [["v;k\n1.234,5;a\n2.000;b\n", "v;k\n2.000;c\n"], { v: [1234.5, 2000, 2000] }, []],
  [["v;k\n1,5;a\n", "v,k\n2.5,b\n", "v|k\nNA|c\n"], { v: [1.5, 2.5, null] }, []],
  [["v;k\n1,5;a\n", "v;k\n2.5;b\n"], { v: ["1,5", "2.5"] }, [['"v"', "both decimal marks"]]],
  [["d\n01/03/2024\n", "d\n25/03/2024\n"], { d: [day("2024-03-01"), day("2024-03-25")] }, []],
  [["d\n2024-03-01\n", "d\n03/25/2024\n"], { d: [day("2024-03-01"), day("2024-03-25")] }, []],
  [["d\n25/03/2024\n", "d\n03/25/2024\n"], { d: ["25/03/2024", "03/25/2024"] }, [[
    '"d"',
    "dateFormat",
  ]]],
  [["k,v\na,NA\n", "k,v\n", "k,v\nb,9\nc,10\n"], { v: [null, 9, 10] }, []],
  [["k,v\na,NA\n", "k,v\nb,DE\n"], { v: ["NA", "DE"] }, []],
  [["v\n9007199254740993\n", "v\n1.5\n"], { v: ["9007199254740993", "1.5"] }, [[
    '"v"',
    "last digits",
  ]]],
  ["13.03.2024;shop;;33,87\n14.03.2024;cafe;;4,50\n15.03.2024;pay;900,00;\n", {}, [[
    "header: false",
  ]]],
  ["Ann,true,NA\nBo,false,3\n", {}, [["header: false"]]],
  ["2024-01-01,x\n2024-01-02,y\n", {}, [["header: false"]]],
  ["item,2024-01-01\ntea,4\n", { item: ["tea"] }, []],
  ["name,,\nAnn,red,big\nBo,blue,small\n", { name: ["Ann", "Bo"] }, [], { header: true }],
  ["# site: north, upper\n# units: days, m\nday,level\n1,2.5\n", { day: [1], level: [2.5] }, [[
    "comment",
  ]]],
  ["// made by x\nlevel\n2.5\n", { level: [2.5] }, [["comment"]]],
  ["# made, by x\n# a,b\n1,2\n", { "# a": [1], b: [2] }, [["comment"]]],
  ["# a, b\nname,town\nAnn,Oslo\n", {}, [["comment"]]],
  ["-- a, b\nx,y\n1,2\n", { x: [1] }, [["comment"]]],
  ["#a,b\n#c,d\nx,y\n1,2\n", { x: [1] }, [["comment"]]],
  ["site: north, upper\nday,level\n1,2.5\n", {}, [["skipRows"]]],
  ["06075,a\n10001,b\n", {}, [["header: false"]]],
  ["k|n\nA|1.234\nB|980\n", { n: [1.234, 980] }, [['"n"', "decimal"]]],
  [["v\n1,5\n", "v\n2.000\n"], { v: [1.5, 2000] }, [["delimiter"]]],
  ["#,name\n1,Ann\n", { "#": [1] }, []],
  ["# of cats,name\n1,Ann\n", { "# of cats": [1] }, []],
  ["commit\n4821937\n55031e2\n", { commit: ["4821937", "55031e2"] }, [['"commit"', "schema"]]],
  ["seat\n2E5\n3\n", { seat: [2e5, 3] }, [['"seat"', "schema"]]],
  ["x\n1e-3\n12e3\n", { x: [0.001, 12e3] }, []],
  ["day,order\n20240102,10231105\n", { day: [day("2024-01-02")], order: [10231105] }, [[
    '"order"',
    "schema",
  ]], { dateFormat: "%Y%m%d" }],
  ["day,order\n20240102,20231105\n", {}, [['"order"', "schema"]], { dateFormat: "%Y%m%d" }],
  ["t\n2024-01-01 10:00:00.1234567\n0001-01-01 00:00:00.0000000\n", {}, [['"t"', "nanoseconds"]]],
];

for (const [texts, expected, parts, options] of CASES) {
  test(`csv: ${JSON.stringify(texts)} ${JSON.stringify(options ?? {})}`, async () => {
    const [{ columns }, warnings] = await tableOf(texts, options);
    for (const [name, values] of Object.entries(expected)) assertEquals(columns[name], values);
    assertEquals(warnings.length, parts.length, warnings.join("\n"));
    parts.forEach((some, i) => some.forEach((part) => assertStringIncludes(warnings[i], part)));
  });
}

test("a column with no value in the samples warns if its later values are not text", async () => {
  // With many files, each has only a small sample.
  const others = Array(1100).fill("k,v\n");
  const long = (line, value) =>
    Array.from({ length: 60_000 }, (_, i) => line(i, i === 30_000 ? value : null));
  const csv = (value) => `k,v\n${long((i, v) => `row${i},${v ?? ""}\n`, value).join("")}`;
  const json = (value) => long((k, v) => `${JSON.stringify({ k, v })}\n`, value).join("");
  for (
    const [read, make, rest] of [[readCsv, csv, others], [
      readJson,
      json,
      others.map(() => ""),
    ]]
  ) {
    const most = (value, options) =>
      listening(async () =>
        await (await read([make(value), ...rest].map(bytesOf), options)).agg(col("v").max())
          .toRows()
      );
    const [rows, warnings] = await most(9);
    assertEquals([rows, warnings.length], [[{ v: "9" }], 1]);
    assertStringIncludes(warnings[0], "inferFrom");
    assertEquals(await most(9, { inferFrom: "all" }), [[{ v: 9 }], []]);
    assertEquals(await most("word"), [[{ v: "word" }], []]);
  }
});

test("json: digits are no date in an unlikely year, unless the schema says so", async () => {
  const [{ columns }, warnings] = await tableOf('{"day":"20240102","order":"10231105"}', {
    dateFormat: "%Y%m%d",
  }, readJson);
  assertEquals([columns, warnings.length], [{ day: [day("2024-01-02")], order: ["10231105"] }, 1]);
});

test("a partition that the schema option types is not hidden by a file without records", async () => {
  using folder = folderWith({ "y=1/a.json": '{"n":1}\n', "y=2/a.json": "" });
  const frame = await readJson(folder.path, { schema: { y: "INT" } });
  assertEquals(await frame.toRows(), [{ n: 1, y: 1 }]);
});

/** The lines as one file, and as several. */
async function assertCutsAgree(head, lines, cuts, read) {
  const ends = [
    0,
    ...cuts.map((cut) => cut % (lines.length + 1)).sort((a, b) => a - b),
    lines.length,
  ];
  const parts = ends.slice(1).map((end, i) => head + lines.slice(ends[i], end).join(""));
  const [[whole], [cut]] = [
    await tableOf(head + lines.join(""), {}, read),
    await tableOf(parts, {}, read),
  ];
  assertEquals(cut, whole);
}

const CELLS = [
  ["1", "-7", "980", "9007199254740993", "18446744073709551615", "007"],
  ["1.5", "1.234", "12.500", "2", "1e3", "55e2", "NaN"],
  ["1,5", "1,234", "1.234,5", "2.000", "1,234,567", "3"],
  ["01/03/2024", "25/03/2024", "03/25/2024", "2024-03-01", "1/2/24"],
  ["2024-03-01 10:00", "2024-03-01T10:00Z", "2024-03-01", "2024-03-01 10:00:00.123456789"],
  ["true", "FALSE", "08:30:00", "word", " x"],
];

test("csv: cutting a file into several never changes what is read", async () => {
  const column = fc.subarray(CELLS, { minLength: 1, maxLength: 2 })
    .chain((kinds) => fc.subarray(kinds.flat(), { minLength: 1, maxLength: 4 }))
    .chain((cells) =>
      fc.array(fc.constantFrom(...cells, "", "NA"), { minLength: 5, maxLength: 5 })
    );
  await fc.assert(
    fc.asyncProperty(
      column,
      column,
      fc.constantFrom(",", ";", "\t"),
      fc.array(fc.nat(), { maxLength: 3 }),
      (a, b, by, cuts) => {
        const cell = (text) => text.includes(by) ? `"${text}"` : text;
        const lines = a.map((_, i) => `${["key", cell(a[i]), cell(b[i])].join(by)}\n`);
        return assertCutsAgree(`${["k", "a", "b"].join(by)}\n`, lines, cuts, readCsv);
      },
    ),
    { seed: 15, numRuns: 200 },
  );
});

test("json: cutting a file into several never changes what is read", async () => {
  const values = [
    "1",
    "1.5",
    "9007199254740993",
    "null",
    "true",
    '"a"',
    '"2024-01-01"',
    '"2024-01-01T10:00Z"',
    '"NaN"',
    "[]",
    "[1]",
    '["a"]',
    "{}",
    '{"x":1}',
    '{"y":[2.5],"x":null}',
    '{"x":"a"}',
  ];
  const line = (some) =>
    fc.tuple(fc.constantFrom("a", "b"), fc.constantFrom(...some)).map(([key, value]) =>
      `{"${key}":${value}}\n`
    );
  const lines = fc.shuffledSubarray(values, { minLength: 1, maxLength: 3 }).chain((some) =>
    fc.array(line(some), { minLength: 1, maxLength: 6 })
  );
  await fc.assert(
    fc.asyncProperty(
      lines,
      fc.array(fc.nat(), { maxLength: 3 }),
      (some, cuts) => assertCutsAgree("", some, cuts, readJson),
    ),
    { seed: 15, numRuns: 200 },
  );
});

test("csv: whatever text Weft writes, it reads back without options", async () => {
  using folder = temporaryFolder();
  const piece = fc.constantFrom(
    ..."ab|;,\t\"\\'#% \0\x01\x1a\n\r{[<é上\ufeff",
    "//",
    "PAR1",
    "PK",
    "<html>",
    "# ",
  );
  const text = fc.array(piece, { maxLength: 4 }).map((parts) => parts.join(""));
  const table = fc.tuple(
    fc.uniqueArray(text.filter(Boolean), { minLength: 1, maxLength: 3 }),
    fc.nat(4),
  )
    .chain(([names, length]) =>
      fc.tuple(
        ...names.map((name) =>
          fc.array(fc.option(text), { minLength: length, maxLength: length }).map((
            cells,
          ) => [name, cells])
        ),
      )
    )
    .map(Object.fromEntries);
  const check = async (columns, delimiter) => {
    const schema = Object.fromEntries(Object.keys(columns).map((name) => [name, String]));
    await fromColumns(columns, { schema }).writeCsv(folder.at("a.csv"), { delimiter });
    const [read] = await listening(async () =>
      await (await readCsv(folder.at("a.csv"))).toColumns()
    );
    assertEquals(read, columns);
  };
  await check({ "genre|style": ["rock|pop"], n: ["x"] });
  await check({ k: ["\0", "\0"], z: ["x", "y"] });
  await fc.assert(fc.asyncProperty(table, fc.constantFrom(",", ",", ";", "\t", "|"), check), {
    seed: 15,
    numRuns: 200,
  });
});

test("csv: a null in the only column is no blank line, unless the column has no value", async () => {
  using folder = temporaryFolder();
  const written = [[[null, 1, null, 2, null], 'a\n""\n1\n""\n2\n""\n'], [[null, null], "a\n\n\n"]];
  for (const [a, text] of written) {
    for (const batchSize of [1, 100]) {
      const frame = fromColumns({ a }, { schema: { a: "INT" } });
      await listening(() => frame.writeCsv(folder.at("a.csv")), { batchSize });
      assertEquals(readFileSync(folder.at("a.csv"), "utf8"), text);
      assertEquals(await (await readCsv(folder.at("a.csv"))).toColumns(), { a });
    }
  }
});

test("a warning about separators shows a value that has one", async () => {
  const bytes = new TextEncoder().encode('k,n\na,3\nb,"1,200"\n');
  const [, warnings] = await listening(() => readCsv(bytes));
  assertStringIncludes(warnings[0], 'such as "1,200"');
});
