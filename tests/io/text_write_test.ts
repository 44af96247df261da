import { test } from "node:test";
import zlib from "node:zlib";
import { format as csv } from "../../src/io/formats/csv/mod.ts";
import { format as json } from "../../src/io/formats/json/mod.ts";
import { WeftError } from "../../src/support/mod.ts";
import { DataType } from "../../src/types/mod.ts";
import { assertEquals, assertRejects } from "../support/assert.ts";
import { readWith, writeWith } from "./text_harness.ts";

const decode = (bytes) => new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);
const write = async (...args) => decode(await writeWith(...args));
const instant = new Date("1969-07-20T20:17:40.5Z");

// A type, a value, its CSV cell and its JSON.
const VALUES = [
  ["BOOLEAN", true, "true", "true"],
  ["TINYINT", -128, "-128", "-128"],
  ["UINTEGER", 2 ** 32 - 1, "4294967295", "4294967295"],
  ["BIGINT", -(2n ** 63n), "-9223372036854775808", "-9223372036854775808"],
  ["UBIGINT", 2n ** 64n - 1n, "18446744073709551615", "18446744073709551615"],
  [Number, 3, "3.0", "3.0"],
  [Number, -0, "-0.0", "-0.0"],
  [Number, 0.1 + 0.2, "0.30000000000000004", "0.30000000000000004"],
  [Number, 1e300, "1e+300", "1e+300"],
  [Number, NaN, "NaN", '"NaN"'],
  ["REAL", Math.fround(0.1), "0.1", "0.1"],
  ["DECIMAL(4,2)", "-0.05", "-0.05", "-0.05"],
  [String, "", '""', '""'],
  [String, 'a,"b"\n\\é\x01', '"a,""b""\n\\é\x01"', '"a,\\"b\\"\\n\\\\é\\u0001"'],
  [Uint8Array, Uint8Array.of(97, 0, 92, 255), "a\\x00\\x5C\\xFF", '"a\\\\x00\\\\x5C\\\\xFF"'],
  ["DATE", new Date("2000-02-29"), "2000-02-29", '"2000-02-29"'],
  ["DATE", new Date("-000001-12-31"), "-000001-12-31", '"-000001-12-31"'],
  [DataType.timestamp("ns"), instant, "1969-07-20 20:17:40.5", '"1969-07-20T20:17:40.5"'],
  [
    DataType.timestamp("ms", "UTC"),
    instant,
    "1969-07-20 20:17:40.5+00:00",
    '"1969-07-20T20:17:40.5+00:00"',
  ],
  [
    DataType.timestamp("us", "Asia/Tokyo"),
    instant,
    "1969-07-21 05:17:40.5+09:00",
    '"1969-07-21T05:17:40.5+09:00"',
  ],
  [DataType.time("ms"), "01:02:03.5", "01:02:03.5", '"01:02:03.5"'],
  [DataType.duration("us"), -90_500, "-PT90.5S", '"-PT90.5S"'],
  [["INT"], [1, null], '"[1,null]"', "[1,null]"],
  [{ x: [String] }, { x: ["q"] }, '"{""x"":[""q""]}"', '{"x":["q"]}'],
  ["MAP(INT, DATE)", new Map([[1, new Date(0)]]), '"{""1"":""1970-01-01""}"', '{"1":"1970-01-01"}'],
  [DataType.embedding(DataType.float32(), 2), Float32Array.of(0.1, 2), '"[0.1,2.0]"', "[0.1,2.0]"],
  [DataType.uuid(), "123e4567-e89b-12d3-a456-426614174000"],
  [DataType.interval(), { months: 1, days: -2, nanoseconds: 2n ** 60n }],
  [DataType.tensor(DataType.int64()), {
    data: BigInt64Array.of(1n, 2n ** 62n + 1n),
    shape: [1, 2],
  }],
  [DataType.image(), { data: Uint8Array.of(1, 2), height: 1, width: 2, channels: 1, mode: "L" }],
  [DataType.extension("unit", DataType.int32()), 5, "5", "5"],
  [DataType.null(), null, "", "null"],
];

VALUES.forEach(([type, value, cell, text], index) => {
  test(`writers: value ${index}, ${cell ?? type}, is spelt as documented and reads back`, async () => {
    const columns = [["id", "INT", [1, 2]], ["v", type, [value, null]]];
    if (cell !== undefined) {
      assertEquals(await write(csv, columns), `id,v\n1,${cell}\n2,\n`);
      assertEquals(await write(json, columns), `{"id":1,"v":${text}}\n{"id":2,"v":null}\n`);
    }
    for (const format of [csv, json]) {
      const { rows } = await readWith(format, await writeWith(format, columns), {
        schema: { v: type },
      });
      assertEquals(rows, [[1, value], [2, null]]);
    }
  });
});

test("writers: rows of nulls survive, at the end of a file too", async () => {
  const tables = [
    [["a", String, [null, "", "x", null, null]]],
    [["a", "BIGINT", [null, 1, null, null]]],
    [["a", "BIGINT", [null, null]]],
    [["a", String, ["x", null, null, null]], ["b", String, ["", null, null, null]]],
    [["s", { x: "BIGINT" }, [{ x: 1 }, null, { x: 3 }, null]]],
  ];
  for (const columns of tables) {
    const expected = columns[0][2].map((_, row) => columns.map(([, , values]) => values[row]));
    const schema = columns[0][0] === "s" ? { s: columns[0][1] } : undefined;
    for (const format of [csv, json]) {
      for (const compression of ["none", "gzip", "zstd"]) {
        const bytes = await writeWith(format, columns, { compression });
        assertEquals((await readWith(format, bytes, { schema, pieceBytes: 3 })).rows, expected);
      }
    }
  }
});

test("csv writer: a spreadsheet gets a byte-order mark and no formulas", async () => {
  const columns = [
    ["=name", String, ["=1+1", "@x", "-2+3", " +1", "a;=1", "a=1"]],
    ["n", "DECIMAL(2,1)", Array(6).fill("-1.5")],
  ];
  const cells = ["'=1+1", "'@x", "'-2+3", `"' +1"`, '"a;=1"', "a=1"];
  const expected = `\ufeff'=name,n\n${cells.map((cell) => `${cell},-1.5\n`).join("")}`;
  assertEquals(await write(csv, columns, { spreadsheet: true }), expected);
  assertEquals((await write(csv, columns)).split("\n")[1], "=1+1,-1.5");
});

test("csv writer: options and file names", async () => {
  const columns = [["a", String, ["NA", null]], ["b c", "INT", [1, 2]]];
  assertEquals(await write(csv, columns, {}, "out.tsv"), "a\tb c\nNA\t1\n\t2\n");
  const options = { delimiter: ";", header: false, nullValue: "NA" };
  assertEquals(await write(csv, columns, options), '"NA";1\nNA;2\n');
  assertEquals(
    decode(zlib.gunzipSync(await writeWith(csv, columns, {}, "x.csv.gz"))),
    "a,b c\nNA,1\n,2\n",
  );
  assertEquals(await write(csv, [["a", "INT", []]]), "a\n");
  for (const bad of [{ delimiter: '"' }, { nullValue: "," }, { compression: "zstd" }]) {
    await assertRejects(
      () => writeWith(csv, columns, bad, "x.csv.gz"),
      WeftError,
      Object.keys(bad)[0],
    );
  }
});

test("json writer: one array", async () => {
  for (const values of [[], [1], [1, 2, 3]]) {
    const text = await write(json, [['a"', "INT", values]], { array: true });
    assertEquals(JSON.parse(text), values.map((value) => ({ 'a"': value })));
  }
});
