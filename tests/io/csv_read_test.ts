import { test } from "node:test";
import zlib from "node:zlib";
import { format } from "../../src/io/formats/csv/mod.ts";
import { WeftError } from "../../src/support/mod.ts";
import { assert, assertEquals, assertRejects, assertStringIncludes } from "../support/assert.ts";
import { bytesOf, joinBytes, readWith } from "./text_harness.ts";

const read = (input, options?) => readWith(format, input, options);
const day = (text) => new Date(`${text}T00:00:00Z`);

const CLEAN =
  "city,n,price,open,since\nZürich,1,1.5,true,2024-01-31\nKöln,20,-0.25,false,1999-12-01\n";
const TABLE = {
  names: ["city", "n", "price", "open", "since"],
  types: ["String", "Int64", "Float64", "Boolean", "Date"],
  rows: [["Zürich", 1, 1.5, true, day("2024-01-31")], [
    "Köln",
    20,
    -0.25,
    false,
    day("1999-12-01"),
  ]],
};
const utf16 = (text, little) =>
  [...text].flatMap((c) => {
    const pair = [c.charCodeAt(0) & 255, c.charCodeAt(0) >> 8];
    return little ? pair : pair.reverse();
  });
const halves = (pack) =>
  joinBytes(pack(bytesOf(CLEAN).slice(0, 26)), pack(bytesOf(CLEAN).slice(26)));
const dates = (first, second) => CLEAN.replace("2024-01-31", first).replace("1999-12-01", second);

// The third member is a part of the one warning that the form must give.
const FORMS = [
  ["a clean file", CLEAN],
  ["no final line break", CLEAN.trimEnd()],
  ["a byte-order mark", `\ufeff${CLEAN}`],
  ["UTF-16LE", utf16(`\ufeff${CLEAN}`, true)],
  ["UTF-16BE", utf16(`\ufeff${CLEAN}`, false)],
  ["UTF-16 without a mark", utf16(CLEAN, true)],
  ["Windows-1252", [...CLEAN].map((c) => c.charCodeAt(0)), "Windows-1252"],
  ["CRLF", CLEAN.replaceAll("\n", "\r\n")],
  ["CR", CLEAN.replaceAll("\n", "\r")],
  ["semicolons", CLEAN.replaceAll(",", ";")],
  ["tabs", CLEAN.replaceAll(",", "\t")],
  ["pipes", CLEAN.replaceAll(",", "|")],
  ["a sep= line", `sep=:\n${CLEAN.replaceAll(",", ":")}`],
  ["decimal commas", CLEAN.replaceAll(",", ";").replaceAll(".", ",")],
  ["quoted decimal commas", CLEAN.replace(/(-?\d)\.(\d+)/g, '"$1,$2"'), "decimal"],
  ["title lines", `Shops\nAs of March, 2024\n\n${CLEAN}`, "skipRows"],
  ["a title padded with delimiters", `Shops,,,,\n,,,,\n${CLEAN}`, "skipRows"],
  ["blank lines", `\n${CLEAN.replaceAll("\n", "\n\n")}  \n`],
  ["empty rows at the end", `${CLEAN},,,,\r\n , ,,,\n\n,,,,\n`],
  ["a delimiter after every line", CLEAN.replaceAll("\n", ",\n")],
  ["a delimiter after every row", CLEAN.replace(/(\d)\n/g, "$1,\n")],
  ["spaces around numbers and names", CLEAN.replace(/,([^,\n]+)/g, ", $1 ")],
  ["quotes around everything", CLEAN.replace(/[^,\n]+/g, ' "$&" ')],
  ["other letter cases", CLEAN.replace("true", "TRUE").replace("false", "fAlSe")],
  ["day before month", dates("31/01/2024", "1/12/1999")],
  ["month before day", dates("1/31/2024", "12/01/1999")],
  ["dates with points", dates("31.01.2024", "01.12.1999")],
  ["names of months", dates('"January 31, 2024"', '"Dec 1, 1999"')],
  ["two-digit years", dates("1/31/24", "12/1/99"), "two-digit years"],
  ["gzip", zlib.gzipSync(CLEAN)],
  ["gzip in two members", halves(zlib.gzipSync)],
  ["zstd", zlib.zstdCompressSync(CLEAN)],
  ["zstd in two frames", halves(zlib.zstdCompressSync)],
  ["UTF-16 in gzip", zlib.gzipSync(bytesOf(utf16(`\ufeff${CLEAN}`, true)))],
];

for (const [name, content, warning] of FORMS) {
  test(`csv: ${name} gives the clean table`, async () => {
    for (const pieceBytes of [undefined, 1, 7, 40]) {
      const { names, types, rows, warnings } = await read(content, { pieceBytes });
      assertEquals({ names, types, rows }, TABLE);
      assertEquals(warnings.map((text) => text.includes(warning)), warning ? [true] : []);
    }
  });
}

// The cells of one column, its type, its values, and a part of the warning.
const COLUMNS = [
  [["06075", "01"], "String", ["06075", "01"]],
  [["123", "", "1582218195625938945"], "Int64", [123, null, 1582218195625938945n]],
  [["-9223372036854775808", "9223372036854775807"], "Int64", [-(2n ** 63n), 2n ** 63n - 1n]],
  [["1", "18446744073709551615"], "UInt64", [1n, 2n ** 64n - 1n]],
  [["-1", "18446744073709551615"], "Decimal[38, 0]", ["-1", "18446744073709551615"]],
  [["0.5", "9007199254740993"], "String", ["0.5", "9007199254740993"], "last digits"],
  [["1", "NA", "null", "#N/A", "\\N"], "Int64", [1, null, null, null, null]],
  [["NA", "DE", "", '""'], "String", ["NA", "DE", null, ""]],
  [["NA", "NA"], "String", ["NA", "NA"]],
  [["", ""], "String", [null, null]],
  [["1", "NaN", "-inf", "1e3", ".5", "+2"], "Float64", [1, NaN, -Infinity, 1000, 0.5, 2]],
  [["+4915112345678"], "String", ["+4915112345678"]],
  [["−1.5", "２"], "Float64", [-1.5, 2]],
  [["1\u00a0200", "3"], "Int64", [1200, 3]],
  [["kg", "1", "2", "3"], "String", ["kg", "1", "2", "3"], 'because of "kg"'],
  [["10001", "10002", "10003", "06075"], "String", ["10001", "10002", "10003", "06075"]],
  [["1e999"], "String", ["1e999"]],
  [["1.234", "2.500"], "Float64", [1.234, 2.5]],
  [['"1,234"', '"2,500"'], "String", ["1,234", "2,500"], "decimal"],
  [['"1,234.5"', "7"], "Float64", [1234.5, 7]],
  [[" padded ", '5" nail'], "String", [" padded ", '5" nail']],
  [["01/02/2024", "03/04/2024"], "String", ["01/02/2024", "03/04/2024"], "dateFormat"],
  [["2023-02-29"], "String", ["2023-02-29"]],
  [["1.13.10", "1.2.11"], "String", ["1.13.10", "1.2.11"]],
  [["2024-02-29", "2024-03-01 12:30"], "Timestamp[us]", [
    day("2024-02-29"),
    new Date("2024-03-01T12:30Z"),
  ]],
  [["1/13/2024 12:05 AM"], "Timestamp[us]", [new Date("2024-01-13T00:05Z")]],
  [["1960-01-01T01:00:00.5+02:00"], "Timestamp[us, UTC]", [new Date("1959-12-31T23:00:00.5Z")]],
  [["2024-01-01T00:00:00.123456789"], "Timestamp[ns]", [new Date("2024-01-01T00:00:00.123Z")]],
  [["2024-01-01T00:00Z", "2024-01-01T00:00"], "String", [
    "2024-01-01T00:00Z",
    "2024-01-01T00:00",
  ], "offset"],
  [["08:30:00", "23:59:59.25"], "Time[us]", ["08:30:00", "23:59:59.25"]],
];

for (const [cells, type, values, warning] of COLUMNS) {
  test(`csv: the cells ${cells.join(" | ")} are ${type}`, async () => {
    const table = await read(`id,v\n${cells.map((cell) => `x,${cell}\n`).join("")}`);
    assertEquals([table.types[1], table.rows.map((row) => row[1])], [type, values]);
    assertEquals(table.warnings.map((text) => text.includes(warning)), warning ? [true] : []);
  });
}

test("csv: other columns settle what a separator means", async () => {
  const { rows, warnings } = await read("a;b;c\n1,5;1,234;1.234\n");
  assertEquals(rows, [[1.5, 1.234, "1.234"]]);
  assertStringIncludes(warnings.join(), 'column "c"');
  assertEquals((await read("a;c\n1,5;1.234\n", { decimal: "," })).rows, [[1.5, 1234]]);
});

test("csv: a space after every delimiter is part of it", async () => {
  assertEquals((await read('a, b\n1, x\n2, " y"\n')).rows, [[1, "x"], [2, " y"]]);
  assertEquals((await read("a, b\n1, x\n2,y\n")).rows, [[1, " x"], [2, "y"]]);
  assertEquals((await read("a, b\n1, x\n", { delimiter: "," })).rows, [[1, " x"]]);
});

test("csv: a quoted cell may lack the space that the others have", async () => {
  assertEquals((await read('a, b, c\n1, x,"y, z"\n')).rows, [[1, "x", "y, z"]]);
});

test("csv: a total below two numbers draws a warning", async () => {
  assertStringIncludes((await read("id,n\n1,5\n2,6\nTotal,11\n")).warnings[0], '"Total"');
});

test("csv: other delimiters inside cells do not mislead", async () => {
  assertEquals((await read(`id,tags\n${"1,a|b|c|d|e|f|g|h\n".repeat(300)}`)).names, ["id", "tags"]);
  assertEquals((await read("tags\na|b|c\nd|e|f\n")).names, ["tags"]);
  assertEquals((await read("kg, net;kg, gross\n1,5;2,5\n")).rows, [[1.5, 2.5]]);
});

test("csv: repeated and empty names become distinct, and given names stay", async () => {
  const { names } = await read("a,a,,a_2,column_3,__proto__\n1,2,3,4,5,6\n");
  assertEquals(names, ["a", "a_3", "column_3_2", "a_2", "column_3", "__proto__"]);
});

test("csv: a header is not mistaken for a title", async () => {
  assertEquals((await read("id,,\n1,2,3\n4,5,6\n")).names, ["id", "column_2", "column_3"]);
  assertEquals((await read(",a\nx,y\nz,1\n")).names, ["column_1", "a"]);
  await assertRejects(() => read("a,b\n1,2,3\n4,5,6\n"), WeftError, "line 2");
  await assertRejects(() => read("a,b\nx,y,z\nu,v,w\n"), WeftError, "line 2");
  await assertRejects(() => read("name\nSmith, Jo\nDoe, Al\n"), WeftError, "line 2");
});

test("csv: a first row of numbers draws a warning", async () => {
  assertStringIncludes((await read("1,2\n3,4\n")).warnings[0], "header: false");
  assertEquals((await read("country,2019\nChad,4\n")).warnings, []);
});

test("csv: files without rows", async () => {
  assertEquals((await read("")).names, []);
  const { names, rows } = await read("a,b");
  assertEquals([names, rows], [["a", "b"], []]);
});

test("csv: with one column, a blank line is a null", async () => {
  assertEquals((await read('s\na\n\n""\n\n')).rows, [["a"], [null], [""], [null]]);
  assertEquals((await read("n\n1\n\n2\n\n\n")).rows, [[1], [null], [2]]);
});

test("csv: backslash escapes, and tabs without quoting, are found", async () => {
  assertEquals((await read('a,b\n"x \\"y\\" \\\\",1\n')).rows, [['x "y" \\', 1]]);
  assertEquals((await read('a,b\n"C:\\",1\n')).rows, [["C:\\", 1]]);
  const { rows, warnings } = await read('a\tb\n"Al" Y\t1\n');
  assertEquals([rows, warnings.length], [[['"Al" Y', 1]], 1]);
});

test("csv: options", async () => {
  const rows = async (content, options) => (await read(content, options)).rows;
  assertEquals((await read("1,2\n", { header: false })).names, ["column_1", "column_2"]);
  assertEquals(await rows("a b\n1 'x y'\n", { delimiter: " ", quote: "'" }), [[1, "x y"]]);
  assertEquals(await rows('a,b\n"x,y"\n', { quote: null }), [['"x', 'y"']]);
  assertEquals(await rows('# "\na,b\n#,"\n1,#\n', { comment: "#", pieceBytes: 2 }), [[1, "#"]]);
  assertEquals(await rows("x,y\na,b\n1,2\n", { skipRows: 1 }), [[1, 2]]);
  assertEquals(await rows([97, 10, 0x93, 0xfa], { encoding: "shift_jis" }), [["日"]]);
  assertEquals(await rows('a,b\n-999,?\n1,"?"\n', { nullValues: ["-999", "?"] }), [
    [null, null],
    [1, "?"],
  ]);
  assertEquals(await rows("d\n01/02/2024\n", { dateFormat: "%d/%m/%Y" }), [[day("2024-02-01")]]);
  assertEquals(await rows("d\n20240201\n", { dateFormat: "%Y%m%d" }), [[day("2024-02-01")]]);
  assertEquals(await rows("a,b\n1,2\n", { inferTypes: false, schema: { b: "INT" } }), [["1", 2]]);
  assertEquals(await rows("a,b\n1\n2,3,4\n", { allowVariableColumns: true }), [[1, null], [2, 3]]);
  assertEquals(await rows('a,b,c\n1,"x,\n",3\n', { select: ["c", "a"] }), [[3, 1]]);
  assertEquals(await rows("a,b\n1,2\n3,4\n", { select: [] }), [[], []]);
  for (
    const bad of [{ delimiter: "ab" }, { header: 1 }, { encoding: "x" }, { dateFormat: "Y-M" }]
  ) {
    await assertRejects(() => read("a\n", bad), WeftError, Object.keys(bad)[0]);
  }
});

test("csv: declared types", async () => {
  const schema = { a: "TINYINT", b: "DECIMAL(5,2)", c: "REAL", d: ["BIGINT"], e: Boolean };
  const { rows } = await read('a,b,c,d,e\n007,-0.05,0.5,"[9007199254740993]",1\n', { schema });
  assertEquals(rows, [[7, "-0.05", 0.5, [9007199254740993n], true]]);
  const misfits = [["128", "TINYINT"], ["-1", "UBIGINT"], ["1.5", "INT"], ["1e39", "REAL"], [
    "1.234",
    "DECIMAL(5,2)",
  ], ["2024-01-01 10:00", "DATE"]];
  for (const [cell, type] of misfits) {
    await assertRejects(
      () => read(`a,b\n0,${cell}\n`, { schema: { b: type } }),
      WeftError,
      `data, line 2, column 2 ("b"): "${cell}" does not fit`,
    );
  }
});

test("csv: errors give the line, the column and the option that helps", async () => {
  const cases = [
    ['a,b\n"x\r\ny",1\n2\n', 'line 4, column 2 ("b")', "allowVariableColumns"],
    ["a,b\n1,2\n1,2\n1,2,3\n", "line 4, column 3", "allowVariableColumns"],
    ["a,b\n1,2\n1,2,\n", "line 3, column 3", "allowVariableColumns"],
    ['a,b\n1,2\n3,"open\n4,5\n', 'line 3, column 2 ("b")', "quote: null"],
    ['a,b\n"x"y,2\n', 'line 2, column 1 ("a")', "escape"],
    [joinBytes("a\néé\nx", [0xff]), "line 3, column 2", "encoding"],
  ];
  for (const [content, place, option] of cases) {
    const error = await assertRejects(() => read(content), WeftError, `data, ${place}:`);
    assertStringIncludes(error.message, option);
    assertEquals(error.code, "parse");
  }
});

test("csv: other formats and truncated archives are refused by name", async () => {
  const text = Array.from({ length: 5000 }, (_, i) => `${i},${i * i}\n`).join("");
  const cases = [
    ["PAR1\x15\x04", "readParquet"],
    ["PK\x03\x04", "workbook"],
    ['[{"a": 1}]', "readJson"],
    ["<!DOCTYPE html>", "web page"],
    [[1, 0, 0xff, 0xfe, 9, 0x80, 7], "binary"],
    [zlib.gzipSync(text).subarray(0, -20), "truncated"],
    [zlib.zstdCompressSync(text).subarray(0, -20), "truncated"],
  ];
  for (const [content, part] of cases) await assertRejects(() => read(content), WeftError, part);
});

test("csv: too many columns are refused", async () => {
  const error = await assertRejects(() => read("a,".repeat(100_001)), WeftError, "100,000 columns");
  assertEquals(error.code, "limit");
});

// A table of many files has less to spend on each, which makes a small file a sampled one.
const SAMPLED = { fileCount: 10_000, pieceBytes: 50_000 };
const longFile = (line, cells) =>
  `a,b\n${
    Array.from({ length: 60_000 }, (_, i) => i + 2 === line ? cells : `${i},${i}`).join("\n")
  }`;

test("csv: samples reach the end of a large file", async () => {
  const { types, rows, pieces } = await read(longFile(60_001, "0.5,x"), SAMPLED);
  assertEquals([types, rows.length, rows.at(-1)], [["Float64", "String"], 60_000, [0.5, "x"]]);
  assert(pieces > 10);
});

test("csv: what the samples missed is an error, never a null", async () => {
  for (const cells of ["1,x", "1,0.5", "1,007", "1", '1,"2']) {
    const run = () => read(longFile(30_000, cells), SAMPLED);
    await assertRejects(run, WeftError, 'line 30000, column 2 ("b")');
  }
  const packed = zlib.gzipSync(longFile(50_000, "1,x"));
  await assertRejects(() => read(packed, SAMPLED), WeftError, "line 50000");
});

test("csv: a sample that starts inside a quoted cell does not spoil the types", async () => {
  const content = `n,note\n${`1,"${"x,y\n".repeat(3)}"\n`.repeat(40_000)}`;
  for (let extra = 0; extra < 17; extra += 3) {
    const { types, rows } = await read(`${content}2,${"z".repeat(extra)}\n`, SAMPLED);
    assertEquals([types, rows.length], [["Int64", "String"], 40_001]);
  }
});
