import { DataType, fromColumns } from "../../mod.ts";

const bytes = (...values) => Uint8Array.from(values);
const pixel = { data: bytes(1, 2, 3), width: 1, height: 1, channels: 3, mode: "RGB" };
const tensor = { data: Float32Array.of(1, 2), shape: [1, 2] };
const point = DataType.extension("test.point", DataType.fixedSizeList(Number, 2), '{"crs":1}');

/** Two values of each type. */
const SAMPLES = [
  [DataType.null(), null, null],
  [DataType.bool(), true, false],
  [DataType.int8(), -128, 127],
  [DataType.int16(), -32768, 5],
  [DataType.int32(), -(2 ** 31), 5],
  [DataType.int64(), -5, 2n ** 62n],
  [DataType.bigint(), 1n, -(2n ** 63n)],
  [DataType.uint8(), 255, 0],
  [DataType.uint16(), 65535, 0],
  [DataType.uint32(), 2 ** 32 - 1, 0],
  [DataType.uint64(), 2n ** 64n - 1n, 0n],
  [DataType.float32(), 1.5, Infinity],
  [DataType.float64(), 0.1, NaN],
  [DataType.decimal128(38, 2), "-123456789012345678901234567890.12", "0.01"],
  [DataType.string(), "naïve 🧵", ""],
  [DataType.binary(), bytes(0, 255), bytes()],
  [DataType.fixedSizeBinary(3), bytes(1, 2, 3), bytes(0, 0, 0)],
  [DataType.uuid(), "123e4567-e89b-12d3-a456-426614174000", "00000000-0000-0000-0000-000000000001"],
  [DataType.date(), new Date("1969-12-31"), new Date("2024-02-29")],
  [DataType.timestamp("ns", "Asia/Tokyo"), new Date(-1), new Date(1e12)],
  [DataType.timestamp("s"), new Date(0), new Date(1e12)],
  [DataType.time("s"), "23:59:59", "00:00:01"],
  [DataType.time("us"), "23:59:59", "00:00:01"],
  [DataType.duration("ms"), -5, 1000],
  [
    DataType.interval(),
    { months: 1, days: -2, nanoseconds: 3 },
    { months: 0, days: 0, nanoseconds: 0 },
  ],
  [DataType.list([String]), [["a", null], null, []], []],
  [DataType.fixedSizeList(Boolean, 3), [true, null, false], [false, false, true]],
  [DataType.struct({ a: [BigInt], b: point }), { a: [1n], b: [1, 2] }, { a: null, b: null }],
  [DataType.map(String, [Number]), new Map([["a", [1]], ["b", null]]), new Map()],
  [DataType.embedding(DataType.float32(), 2), Float32Array.of(1, 2), Float32Array.of(3, 4)],
  [DataType.tensor(DataType.float32()), tensor, { ...tensor, shape: [2] }],
  [DataType.tensor(DataType.float32(), [1, 2]), tensor, tensor],
  [DataType.image(), pixel, pixel],
  [DataType.image("RGB", 1, 1), pixel, pixel],
  [point, [1, 2], [3, 4]],
];

/** A frame with a column of every type that Arrow can hold, named after it, and its values. */
export function everyType(rows) {
  const schema = Object.fromEntries(SAMPLES.map(([type]) => [String(type), type]));
  const values = Object.fromEntries(SAMPLES.map(([type, a, b]) => [
    String(type),
    Array.from({ length: rows }, (_, row) => [a, null, b][row % 3]),
  ]));
  return { frame: fromColumns(values, { schema }), schema, values };
}

export function typesOf(frame) {
  return frame.schema.fields.map(({ name, dtype }) => `${name}: ${dtype}`);
}
