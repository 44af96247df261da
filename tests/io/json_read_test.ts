import { test } from "node:test";
import zlib from "node:zlib";
import { readJson } from "../../mod.ts";
import { format } from "../../src/io/formats/json/mod.ts";
import { WeftError } from "../../src/support/mod.ts";
import { assert, assertEquals, assertRejects, assertStringIncludes } from "../support/assert.ts";
import { bytesOf, readWith } from "./text_harness.ts";

const read = (input, options?) => readWith(format, input, options);

const RECORDS = [
  { id: 1, name: 'Zoë "Z"\n', tags: ["a", null], home: { city: "Köln", at: [1.5, 2] } },
  { name: "}\n{", id: 2, tags: [], home: null },
  { id: 3, home: { at: [] }, "": true },
];
const ROWS = [
  [1, 'Zoë "Z"\n', ["a", null], { city: "Köln", at: [1.5, 2] }, null],
  [2, "}\n{", [], null, null],
  [3, null, null, { city: null, at: [] }, true],
];
const LINES = RECORDS.map((record) => `${JSON.stringify(record)}\n`).join("");
const escapeAll = (text) => text.replace(/[ëöi]/g, (c) => `\\u00${c.charCodeAt(0).toString(16)}`);

const FORMS = {
  "lines": LINES,
  "lines with CRLF, blanks and a byte-order mark": `\ufeff${LINES.replaceAll("\n", "\r\n\r\n")}`,
  "records with nothing between them": LINES.replaceAll("\n", ""),
  "indented records": RECORDS.map((record) => JSON.stringify(record, null, 1)).join("\n"),
  "escapes in keys and values": escapeAll(LINES),
  "one array": JSON.stringify(RECORDS),
  "an indented array": ` ${JSON.stringify(RECORDS, null, "\t")}\n`,
  "an array in gzip": zlib.gzipSync(JSON.stringify(RECORDS)),
  "lines in zstd": zlib.zstdCompressSync(LINES),
  "UTF-16": [...`\ufeff${LINES}`].flatMap((c) => [c.charCodeAt(0) & 255, c.charCodeAt(0) >> 8]),
};

for (const [name, content] of Object.entries(FORMS)) {
  test(`json: ${name}`, async () => {
    for (const pieceBytes of [undefined, 1, 30]) {
      const { names, rows, warnings } = await read(content, { pieceBytes });
      assertEquals([names, rows, warnings], [["id", "name", "tags", "home", ""], ROWS, []]);
    }
  });
}

// The JSON of one key's values, its type, its values, and a part of the warning.
const COLUMNS = [
  [["1582218195625938945", "-9223372036854775808"], "Int64", [1582218195625938945n, -(2n ** 63n)]],
  [["18446744073709551615", "0"], "UInt64", [2n ** 64n - 1n, 0n]],
  [["1", "2.5", "1E2", "100000000000000000000"], "Float64", [1, 2.5, 100, 1e20]],
  [["0.5", "9007199254740993"], "String", ["0.5", "9007199254740993"], "JSON text"],
  [["1", "NaN", '"-Infinity"'], "Float64", [1, NaN, -Infinity]],
  [['"NaN"'], "String", ["NaN"]],
  [
    ["1", '"1"', '{ "a": [1, " "] }', "null"],
    "String",
    ["1", '"1"', '{"a":[1," "]}', null],
    "mixes",
  ],
  [['[1, "a"]'], "List[String]", [["1", '"a"']], '"v[]" mixes numbers and strings'],
  [["null"], "Null", [null]],
  [["{}"], "String", ["{}"]],
  [['"2024-02-29"'], "Date", [new Date("2024-02-29")]],
  [['"2024-02-29T01:02:03.004Z"'], "Timestamp[us, UTC]", [new Date("2024-02-29T01:02:03.004Z")]],
  [['"2024-02-29"', '"soon"'], "String", ["2024-02-29", "soon"]],
  [['"\\ud83d\\ude00\\/\\b"', '""'], "String", ["😀/\b", ""]],
  [['"\\ud83d!"'], "String", ["\ufffd!"], "surrogate"],
];

for (const [values, type, expected, warning] of COLUMNS) {
  test(`json: the values ${values.join(" | ")} are ${type}`, async () => {
    const table = await read(values.map((value) => `{"v":${value}}\n`).join(""));
    assertEquals([table.types, table.rows.map(([value]) => value)], [[type], expected]);
    assertEquals(table.warnings.map((text) => text.includes(warning)), warning ? [true] : []);
  });
}

test("json: keys that differ from row to row", async () => {
  const { names, rows } = await read('{"a":1,"b":2}\n{"a":3,"c":4}\nnull\n{"9":5,"__proto__":6}');
  assertEquals(names, ["a", "b", "c", "9", "__proto__"]);
  assertEquals(rows.map((row) => row.map(String).join()), [
    "1,2,null,null,null",
    "3,null,4,null,null",
    "null,null,null,null,null",
    "null,null,null,5,6",
  ]);
});

test("json: records that are not objects make one column", async () => {
  const { names, rows } = await read("[1, null, 3]");
  assertEquals([names, rows], [["value"], [[1], [null], [3]]]);
  assertEquals((await read("[1,2]\n[3]\n")).rows, [[[1, 2]], [[3]]]);
});

test("json: files without records", async () => {
  for (const content of ["", " \n", "[]", "[ \n ]\n"]) {
    const { names, rows } = await read(content, { pieceBytes: 1 });
    assertEquals([names, rows], [[], []]);
  }
});

test("json: an object whose keys are data stays JSON text, or becomes a declared map", async () => {
  const content = Array.from({ length: 1500 }, (_, i) => `{"m":{"k${i}":${i}}}`).join("\n");
  const { rows, warnings } = await read(content);
  assertEquals(rows[1499], ['{"k1499":1499}']);
  assertStringIncludes(warnings[0], "different keys");
  const declared = await read(content, { schema: { m: "MAP(VARCHAR, INT)" } });
  assertEquals([declared.rows[7], declared.warnings], [[new Map([["k7", 7]])], []]);
});

test("json: declared types, date formats and chosen columns", async () => {
  const content = '{"a":"12","b":0.10,"c":{"x":1,"y":2},"d":[1, "z"],"e":"31/01/2024"}';
  const schema = { a: "INT", b: "DECIMAL(3,2)", c: { x: "INT" }, d: String };
  const { rows } = await read(content, { schema, dateFormat: "%d/%m/%Y" });
  assertEquals(rows, [[12, "0.10", { x: 1 }, '[1,"z"]', new Date("2024-01-31")]]);
  assertEquals((await read(LINES, { select: ["tags", "id"] })).rows[1], [[], 2]);
  assertEquals((await read(LINES, { select: [] })).rows, [[], [], []]);
  const run = () => read('{"a":[1]}\n{"a":[2, 300]}', { schema: { a: ["TINYINT"] } });
  await assertRejects(run, WeftError, 'line 2, column 10: 300 in "a[]" does not fit Int8');
});

test("json: files of one table share the keys of their objects", async () => {
  const files = ['{"v":[{"x":1,"y":1}]}', '{"v":[{"y":0.5,"z":true}]}'].map(bytesOf);
  assertEquals(await (await readJson(files)).toColumns(), {
    v: [[{ x: 1, y: 1, z: null }], [{ x: null, y: 0.5, z: true }]],
  });
});

test("json: errors give the line and the column", async () => {
  const cases = [
    ['{"a":1}\n{"é":01}', "line 2, column 7", 'found "1"'],
    ['{"a":1,}', "line 1, column 8", "after the comma"],
    ["{'a':1}", "line 1, column 2", "double quotes"],
    ['{"a":"x\ny"}', "line 1, column 8", "closing quote"],
    ['{"a":"\\x"}', "line 1, column 8", "one of"],
    ['{"a":1},\n{"a":2}', "line 1, column 8", "line break"],
    ['{"a":1}\n{"a":[1,', "line 2, column 1", "truncated"],
    ['[{"a":1},\n{"a":2}', "line 2, column 1", "truncated"],
    ['[{"a":1},', "line 1, column 10", "truncated"],
    ['[{"a":1},]', "line 1, column 10", "after the comma"],
    ['[{"a":1}] x', "line 1, column 11", "follows the array"],
    ['{"a":1,"a":2}', "line 1, column 8", "twice"],
    ['{"a":1}\n2', "line 2, column 1", "readText"],
    ["a,b\n1,2\n", "line 1, column 1", "not valid JSON"],
    ["[".repeat(100_000), "line 1, column 130", "limit of 128"],
  ];
  for (const [content, place, part] of cases) {
    const error = await assertRejects(() => read(content), WeftError, `data, ${place}:`);
    assertStringIncludes(error.message, part);
  }
});

// A table of many files has less to spend on each, which makes a small file a sampled one.
const SAMPLED = { fileCount: 10_000, pieceBytes: 50_000 };
const records = (line, record) =>
  Array.from({ length: 40_000 }, (_, i) => i + 1 === line ? record : `{"a":${i},"s":"x"}`);
const asLines = (texts) => texts.join("\n");
const asArray = (texts) => `[${texts.join(",\n")}]`;

test("json: samples reach the end of a large file", async () => {
  for (const join of [asLines, asArray]) {
    const { rows, pieces } = await read(join(records(40_000, '{"a":0.5,"z":true}')), SAMPLED);
    assertEquals([rows.length, rows[7], rows.at(-1)], [40_000, [7, "x", null], [0.5, null, true]]);
    assert(pieces > 10);
  }
});

test("json: what the samples missed is an error, and its advice works", async () => {
  for (const join of [asLines, asArray]) {
    for (const record of ['{"a":0.5}', '{"a":"1"}', '{"s":1}', '{"z":1}']) {
      const content = join(records(20_000, record));
      const error = await assertRejects(() => read(content, SAMPLED), WeftError, "line 20000,");
      assertStringIncludes(error.message, "inferFrom");
      assertEquals((await read(content, { ...SAMPLED, inferFrom: "all" })).rows.length, 40_000);
    }
    const { rows } = await read(join(records(20_000, '{"z":1}')), {
      ...SAMPLED,
      schema: { z: "INT" },
    });
    assertEquals(rows[19_999], [null, null, 1]);
  }
});

test("json: a large array that is cut short is an error", async () => {
  const content = asArray(records(0, ""));
  for (const missing of [1, 2, 20, 21, 22]) {
    await assertRejects(() => read(content.slice(0, -missing), SAMPLED), WeftError, "truncated");
  }
});
