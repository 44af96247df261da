// The types that random tables have, each for Weft and in SQL.
import { DataType } from "../../../mod.ts";

const quoted = (text) => `'${text}'`;
const asText = (name) => `${name}::varchar`;
const day = (text) => new Date(`${text}T00:00:00Z`);
const LONG = "a key that is too long to be kept inline ";

const PATH = "https://example.org/каталог/商品/a path that many values have in common/".repeat(2);

/**
 * Few `values` each, so that keys meet. Floats add up exactly in any order. `output` gives DuckDB's
 * value the form of Weft's, and `shown` keeps the digits that a JS value would lose. `nth` is SQL
 * for a different value for each whole number, from which large tables are made.
 */
export const KINDS = {
  bool: { dtype: DataType.bool(), sql: "boolean", values: [true, false] },
  int: {
    dtype: DataType.int64(),
    sql: "bigint",
    values: [0, 1, 2, 3, -1, -7, 40, 1000],
    nth: (n) => `${n} - 1000`,
  },
  small: { dtype: DataType.int8(), sql: "tinyint", values: [0, 1, 2, -1, 127, -128] },
  medium: {
    dtype: DataType.int32(),
    sql: "integer",
    values: [0, 1, 2, 3, -(2 ** 31), 2 ** 31 - 1],
    nth: (n) => `${n} * 1009 - 2000000000`,
  },
  short: { dtype: DataType.int16(), sql: "smallint", values: [0, 1, -32768, 32767] },
  byte: { dtype: DataType.uint8(), sql: "utinyint", values: [0, 1, 128, 255] },
  word: { dtype: DataType.uint32(), sql: "uinteger", values: [0, 1, 2 ** 31, 2 ** 32 - 1] },
  extreme: {
    dtype: DataType.int64(),
    sql: "bigint",
    values: [0, 1, 2 ** 32, 2 ** 31, -1, 2 ** 53 - 1, 2n ** 53n + 1n, 2n ** 63n - 1n, -(2n ** 63n)],
    nth: (n) => `hash(${n})::hugeint - ${2n ** 63n}`,
  },
  // Neighbours that a float cannot tell apart, in a range so narrow that it can be indexed directly.
  id: {
    dtype: DataType.int64(),
    sql: "bigint",
    values: [0n, 1n, 2n, 5n, 300n].map((back) => 2n ** 63n - 1n - back),
    nth: (n) => `${2n ** 63n - 1n} - ${n}`,
  },
  lowest: {
    dtype: DataType.int64(),
    sql: "bigint",
    values: [0n, 1n, 2n, 300n].map((ahead) => ahead - 2n ** 63n),
  },
  unsigned: {
    dtype: DataType.uint64(),
    sql: "ubigint",
    values: [
      0n,
      1n,
      2n ** 32n - 1n,
      2n ** 53n + 1n,
      2n ** 63n - 1n,
      2n ** 63n,
      2n ** 64n - 2n,
      2n ** 64n - 1n,
    ],
    nth: (n) => `hash(${n})`,
  },
  float: {
    dtype: DataType.float64(),
    sql: "double",
    values: [0, -0, 0.5, 1, 2, -2.25, 1024, NaN, Infinity, -Infinity],
    nth: (n) => `(${n} - 1000) / 4`,
  },
  single: { dtype: DataType.float32(), sql: "float", values: [0, 1, -1.5, NaN, 3] },
  decimal: {
    dtype: DataType.decimal128(30, 2),
    sql: "decimal(30,2)",
    values: ["0.00", "-0.05", "1.50", "12345678901234567890123.45", "-99999999999999999999.99"],
    output: asText,
    nth: (n) => `(${n} - 1000)::hugeint * 1000000000000000003`,
  },
  money: {
    dtype: DataType.decimal128(12, 2),
    sql: "decimal(12,2)",
    values: ["0.00", "-0.05", "1.50", "42949672.96", "9999999999.99", "-9999999999.99"],
    output: asText,
    nth: (n) => `(${n} - 1000) * 0.07`,
  },
  // The ends of the type, and values that differ in only one half of their 128 bits.
  total: {
    dtype: DataType.decimal128(38, 2),
    sql: "decimal(38,2)",
    values: [
      "0.00",
      "0.01",
      "-0.01",
      "92233720368547758.08",
      "184467440737095516.16",
      "184467440737095516.17",
      "-184467440737095516.16",
      `${"9".repeat(36)}.99`,
      `-${"9".repeat(36)}.99`,
    ],
    output: asText,
  },
  text: {
    dtype: DataType.string(),
    sql: "varchar",
    values: ["", "a", "b", "ab", "abc", "abcd", "é", "😀", "twelve bytes", `${LONG}1`, `${LONG}2`],
    nth: (n) => `hex(${n} * 7919)`,
  },
  // Long common starts, and lengths on both sides of 8, 16 and 32 bytes.
  prose: {
    dtype: DataType.string(),
    sql: "varchar",
    values: [
      ...[7, 8, 9, 15, 16, 17, 32, 33].map((length) => LONG.slice(0, length)),
      "",
      "ÿÿÿÿ",
      "日本語のテキスト",
      PATH,
      `${PATH}z`,
      `${PATH}é`,
      `${PATH}\uffee`,
      `${PATH}😀`,
    ],
    nth: (n) => `'${PATH.slice(0, 40)}' || ${n} % 7 || '/ページ/' || ${n}`,
  },
  binary: {
    dtype: DataType.binary(),
    sql: "blob",
    values: [
      [],
      [0],
      [0, 0],
      [255],
      [1, 2, 3, 0],
      Array(8).fill(0),
      Array(9).fill(0),
      Array(17).fill(255),
    ].map((bytes) => Uint8Array.from(bytes)),
    literal: (bytes) => `unhex('${bytes.toHex()}')`,
  },
  uuid: {
    dtype: DataType.uuid(),
    sql: "uuid",
    values: ["0", "7", "8", "f"].map((first) => `${first}0000000-0000-0000-0000-000000000001`),
    nth: (n) => `md5(${n}::varchar)`,
  },
  date: {
    dtype: DataType.date(),
    sql: "date",
    values: ["1969-12-31", "1970-01-01", "2024-02-29", "2024-03-01"].map(day),
    literal: (date) => quoted(date.toISOString().slice(0, 10)),
    nth: (n) => `date '1960-01-01' + ${n}::integer`,
  },
  timestamp: {
    dtype: DataType.timestamp("us"),
    sql: "timestamp",
    values: [-1, 0, 1, 1_700_000_000_123].map((ms) => new Date(ms)),
    literal: (date) => quoted(date.toISOString()),
  },
  nanos: {
    dtype: DataType.timestamp("ns"),
    sql: "timestamp_ns",
    values: [
      "1700-01-01 00:00:00.000000001",
      "1969-12-31 23:59:59.999999999",
      "1970-01-01 00:00:00",
      "2024-02-29 12:00:00.123456788",
      "2024-02-29 12:00:00.123456789",
      "2262-01-01 00:00:00.000000001",
    ],
    output: (name) => `epoch_ns(${name})`,
    shown: (expr) => expr.cast(DataType.int64()),
    nth: (n) => `make_timestamp_ns(1700000000000000000 + ${n} * 37)`,
  },
  instant: {
    dtype: DataType.timestamp("us", "UTC"),
    sql: "timestamptz",
    values: [-1, 0, 1_700_000_000_123].map((ms) => new Date(ms)),
    literal: (date) => quoted(date.toISOString()),
  },
  time: {
    dtype: DataType.time("us"),
    sql: "time",
    values: ["00:00:00", "12:30:00", "23:59:59.999999"],
    output: asText,
  },
  duration: {
    dtype: DataType.duration("us"),
    sql: "interval",
    values: [0, -1, 1500, 3_600_000],
    literal: (ms) => `to_milliseconds(${ms})`,
    output: (name) => `epoch_ms(${name})`,
  },
  list: {
    dtype: DataType.list(DataType.int64()),
    sql: "bigint[]",
    values: [[], [1], [1, 2], [1, null], [2], [3, 3, 3, 3, 3]],
    literal: (items) => `[${items.map(String)}]`,
  },
  struct: {
    dtype: DataType.struct({ n: DataType.int64(), s: DataType.string() }),
    sql: "struct(n bigint, s varchar)",
    values: [{ n: 1, s: "a" }, { n: 1, s: null }, { n: null, s: "" }, { n: 2, s: "a" }],
    literal: ({ n, s }) => `{n: ${n}, s: ${s === null ? s : quoted(s)}}`,
  },
};

export function sqlLiteral(kind, value) {
  const { sql, literal = quoted } = KINDS[kind];
  return `(${value === null ? "null" : literal(value)})::${sql}`;
}
