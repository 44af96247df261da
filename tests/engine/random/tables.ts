// Random tables, each as a Weft frame and as a DuckDB table.
import { DataType, fromColumns } from "../../../mod.ts";

/** Mulberry32. */
export function randomSource(seed) {
  const next = () => {
    let t = seed = (seed + 0x6d2b79f5) | 0;
    t = Math.imul(t ^ (t >>> 15), t | 1);
    t ^= t + Math.imul(t ^ (t >>> 7), t | 61);
    return ((t ^ (t >>> 14)) >>> 0) / 2 ** 32;
  };
  const below = (count) => Math.floor(next() * count);
  return {
    below,
    chance: (share) => next() < share,
    pick: (choices) => choices[below(choices.length)],
    some: (choices, most) =>
      choices.map((choice) => [next(), choice]).sort((a, b) => a[0] - b[0])
        .slice(0, 1 + below(most)).map(([, choice]) => choice),
  };
}

const quoted = (text) => `'${text}'`;
const day = (text) => new Date(`${text}T00:00:00Z`);
const LONG = "a key that is too long to be kept inline ";

/** Few values each, so that keys meet. Floats add up exactly in any order. `output` gives DuckDB's value the form of Weft's. */
export const KINDS = {
  bool: { dtype: DataType.bool(), sql: "boolean", values: [true, false] },
  int: { dtype: DataType.int64(), sql: "bigint", values: [0, 1, 2, 3, -1, -7, 40, 1000] },
  small: { dtype: DataType.int8(), sql: "tinyint", values: [0, 1, 2, -1, 127, -128] },
  medium: {
    dtype: DataType.int32(),
    sql: "integer",
    values: [0, 1, 2, 3, -(2 ** 31), 2 ** 31 - 1],
  },
  short: { dtype: DataType.int16(), sql: "smallint", values: [0, 1, -32768, 32767] },
  byte: { dtype: DataType.uint8(), sql: "utinyint", values: [0, 1, 128, 255] },
  word: { dtype: DataType.uint32(), sql: "uinteger", values: [0, 1, 2 ** 31, 2 ** 32 - 1] },
  extreme: {
    dtype: DataType.int64(),
    sql: "bigint",
    values: [0, 1, 2 ** 32, 2 ** 31, -1, 2 ** 53 - 1, 2n ** 53n + 1n, 2n ** 63n - 1n, -(2n ** 63n)],
  },
  unsigned: {
    dtype: DataType.uint64(),
    sql: "ubigint",
    values: [0n, 1n, 2n ** 32n - 1n, 2n ** 63n, 2n ** 64n - 1n],
  },
  float: {
    dtype: DataType.float64(),
    sql: "double",
    values: [0, -0, 0.5, 1, 2, -2.25, 1024, NaN, Infinity, -Infinity],
  },
  single: { dtype: DataType.float32(), sql: "float", values: [0, 1, -1.5, NaN, 3] },
  decimal: {
    dtype: DataType.decimal128(30, 2),
    sql: "decimal(30,2)",
    values: ["0.00", "-0.05", "1.50", "12345678901234567890123.45", "-99999999999999999999.99"],
    output: (name) => `${name}::varchar`,
  },
  text: {
    dtype: DataType.string(),
    sql: "varchar",
    values: ["", "a", "b", "ab", "abc", "abcd", "é", "😀", "twelve bytes", `${LONG}1`, `${LONG}2`],
  },
  binary: {
    dtype: DataType.binary(),
    sql: "blob",
    values: [[], [0], [0, 0], [255], [1, 2, 3, 0]].map((bytes) => Uint8Array.from(bytes)),
    literal: (bytes) => `unhex('${bytes.toHex()}')`,
  },
  uuid: {
    dtype: DataType.uuid(),
    sql: "uuid",
    values: ["0", "7", "8", "f"].map((first) => `${first}0000000-0000-0000-0000-000000000001`),
  },
  date: {
    dtype: DataType.date(),
    sql: "date",
    values: ["1969-12-31", "1970-01-01", "2024-02-29", "2024-03-01"].map(day),
    literal: (date) => quoted(date.toISOString().slice(0, 10)),
  },
  timestamp: {
    dtype: DataType.timestamp("us"),
    sql: "timestamp",
    values: [-1, 0, 1, 1_700_000_000_123].map((ms) => new Date(ms)),
    literal: (date) => quoted(date.toISOString()),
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
    output: (name) => `${name}::varchar`,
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

/** A table. Its frame is a slice, so its bitmaps start anywhere. */
export async function randomTable(random, newName) {
  const length = random.pick([0, 1, 3, 8, 17, 40]);
  const skipped = random.below(10);
  const kinds = ["int", ...random.some(["int", "float", "text", ...Object.keys(KINDS)], 4)];
  const columns = kinds.map((kind) => ({ name: newName(), kind }));
  const values = columns.map(({ kind }) => {
    const nullShare = random.pick([0, 0, 0.3, 1]);
    return Array.from(
      { length: skipped + length },
      () => random.chance(nullShare) ? null : random.pick(KINDS[kind].values),
    );
  });
  const frame = fromColumns(
    Object.fromEntries(columns.map(({ name }, i) => [name, values[i]])),
    { schema: Object.fromEntries(columns.map(({ name, kind }) => [name, KINDS[kind].dtype])) },
  ).offset(skipped);
  const rowAt = (row) => columns.map(({ kind }, i) => sqlLiteral(kind, values[i][row] ?? null));
  const rows = Array.from({ length: Math.max(1, length) }, (_, row) => `(${rowAt(skipped + row)})`);
  const sql = `select * from (values ${rows}) t(${
    columns.map(({ name }) => name)
  }) limit ${length}`;
  return { frame: random.chance(0.5) ? await frame.collect() : frame, sql, columns };
}
