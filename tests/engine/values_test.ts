// Every type, in and out and through every operator.
import { test } from "node:test";
import * as arrow from "apache-arrow";
import {
  col,
  DataType as T,
  fromArrow,
  fromColumns,
  fromRows,
  rowNumber,
  WeftError,
} from "../../mod.ts";
import { assertEquals, assertStrictEquals, assertThrows } from "../support/assert.ts";
import { ON_WORKERS, sessionWith } from "../support/settings.ts";

const bytes = (...values) => Uint8Array.from(values);
const image = (first) => ({
  data: bytes(first, 2, 3),
  width: 1,
  height: 1,
  channels: 3,
  mode: "RGB",
});
const tensor = (first) => ({ data: Int32Array.of(first, 2), shape: [2, 1] });

/** Each type with a lesser and a greater value. */
const SAMPLES = [
  [T.bool(), false, true],
  [T.int8(), -128, 127],
  [T.int16(), -32768, 32767],
  [T.int32(), -(2 ** 31), 2 ** 31 - 1],
  [T.int64(), -(2n ** 63n), 2 ** 53 - 1],
  [T.bigint(), -1n, 2n ** 63n - 1n],
  [T.uint8(), 0, 255],
  [T.uint16(), 0, 65535],
  [T.uint32(), 1, 2 ** 32 - 1],
  [T.uint64(), 1n, 2n ** 64n - 1n],
  [T.float32(), -0.5, NaN],
  [T.float64(), -Infinity, 5e-324],
  [T.decimal128(38, 2), "-0.05", `${"9".repeat(36)}.99`],
  [T.string(), "", "\ufeffé😀"],
  [T.binary(), bytes(), bytes(0, 255)],
  [T.fixedSizeBinary(2), bytes(0, 255), bytes(1, 0)],
  [T.uuid(), "00000000-0000-0000-0000-000000000001", "ffffffff-0000-0000-0000-000000000000"],
  [T.date(), new Date("1969-12-31"), new Date("2024-02-29")],
  [T.timestamp("ms"), new Date(-1), new Date(1)],
  [T.timestamp("ns", "Asia/Tokyo"), new Date(-1), new Date(1.7e12)],
  [T.time("us"), "00:00:00", "23:59:59.999999"],
  [T.duration("us"), -1.5, 86_400_000],
  [T.interval(), { months: 0, days: 29, nanoseconds: 1 }, { months: 1, days: 0, nanoseconds: 0 }],
  [T.list(T.string()), [], ["a", null]],
  [T.list(T.list(T.int64())), [[1], null], [[2]]],
  [T.fixedSizeList(T.int16(), 2), [1, null], [2, 0]],
  [T.struct({ x: T.int64(), tags: T.list(T.bool()) }), { x: 1, tags: null }, {
    x: 3,
    tags: [true],
  }],
  [T.map(T.string(), T.float64()), new Map(), new Map([["k", 1.5]])],
  [T.embedding(T.float32(), 2), Float32Array.of(0, 1), Float32Array.of(1, 0)],
  [T.tensor(T.int32()), tensor(0), tensor(1)],
  [T.tensor(T.int32(), [2, 1]), tensor(0), tensor(1)],
  [T.image(), image(0), image(1)],
  [T.image("RGB", 1, 1), image(0), image(1)],
  [T.extension("example.code", T.int32(), "v1"), 1, 2],
];

const valuesOf = async (frame) => (await frame.toColumns()).v;

for (const [type, low, high] of SAMPLES) {
  test(`${type} is a value, a payload and a key`, async () => {
    const values = [high, null, low, high];
    const frame = fromColumns({ id: [0, 1, 2, 3], v: values }, { schema: { v: type } });
    const viaArrow = fromArrow(arrow.tableToIPC(await frame.toArrow()));
    assertEquals([
      String(viaArrow.schema.get("v").dtype),
      await valuesOf(viaArrow),
    ], [String(type), values]);
    for (const settings of [{}, { ...ON_WORKERS, batchSize: 3, memoryLimit: 1 }]) {
      using _ = sessionWith(settings);
      assertEquals(await valuesOf(frame.where(col("id").gt(0))), values.slice(1));
      assertEquals(await valuesOf(frame.sort("v")), [low, high, high, null]);
      assertEquals(await frame.groupBy("v").count().sort("v").toColumns(), {
        v: [low, high, null],
        count: [1, 2, 1],
      });
      const joined = frame.join(frame.where(col("id").lt(2)), { on: "v" }).sort("id");
      assertEquals(await joined.toColumns(), { id: [0, 3], v: [high, high], id_right: [0, 0] });
      const padded = frame.select("id").join(frame.offset(2), { on: "id", how: "left" });
      assertEquals(await valuesOf(padded.sort("id")), [null, null, low, high]);
      assertEquals(await valuesOf(frame.select({ v: rowNumber().over({ partitionBy: "v" }) })), [
        1,
        1,
        1,
        2,
      ]);
    }
  });
}

test("types are inferred from JS values", () => {
  class Point {}
  const row = {
    a: 1,
    b: 1.5,
    c: 1n,
    d: "x",
    e: true,
    f: bytes(1),
    g: [1],
    h: { x: 1 },
    i: new Point(),
    j: null,
  };
  assertEquals(
    fromRows([row]).schema.fields.map(({ dtype }) => String(dtype)),
    [
      T.int64(),
      T.float64(),
      T.bigint(),
      T.string(),
      T.bool(),
      T.binary(),
      T.list(T.int64()),
      T.struct({ x: T.int64() }),
      T.object(),
      T.null(),
    ].map(String),
  );
  assertEquals(String(fromColumns({ x: new Int16Array(1) }).schema.fields[0].dtype), "Int16");
});

test("a frame is a snapshot, and its columns are the union of its rows' keys", async () => {
  const numbers = Float64Array.of(1);
  const frame = fromColumns({ v: numbers });
  numbers[0] = 2;
  assertEquals(await valuesOf(frame), [1]);
  assertEquals(await fromRows([{ a: 1 }, { b: undefined, c: NaN }]).toColumns(), {
    a: [1, null],
    b: [null, null],
    c: [null, NaN],
  });
});

test("an object column keeps the very objects, even through disk", async () => {
  using _ = sessionWith({ ...ON_WORKERS, memoryLimit: 1 });
  const objects = Array.from({ length: 20 }, () => new AbortController());
  const frame = fromColumns({ id: objects.map((_, i) => i), v: objects });
  const result = await valuesOf(
    frame.join(frame.select("id"), { on: "id" }).sort("id", { desc: true }),
  );
  assertEquals(result.length, 20);
  result.reverse().forEach((object, i) => assertStrictEquals(object, objects[i]));
});

test("a value that does not fit is refused with its column and row", () => {
  const misfits = [[T.int8(), 128], [T.int64(), 1.5], [T.string(), 1], [T.string(), "\ud800"], [
    T.decimal128(3, 1),
    "1.25",
  ]];
  for (const [v, value] of misfits) {
    const { message } = assertThrows(
      () => fromColumns({ v: [null, value] }, { schema: { v } }),
      WeftError,
      '"v"',
    );
    assertEquals(/row 1|index 1/i.test(message), true, message);
  }
  assertThrows(() => fromColumns({ a: [1], b: [] }), WeftError, "equally long");
});

test("batches and iteration stream the rows, and Temporal keeps nanoseconds", async () => {
  using _ = sessionWith({ batchSize: 2 });
  const frame = fromColumns({ v: [1.5, 2.5, 3.5] });
  const batches = await Array.fromAsync(frame.batches());
  assertEquals(batches.map((batch) => [...batch.getChild("v")]), [[1.5, 2.5], [3.5]]);
  assertEquals(await Array.fromAsync(frame), [{ v: 1.5 }, { v: 2.5 }, { v: 3.5 }]);
  const instant = Temporal.Instant.from("2024-01-01T00:00:00.000000001Z");
  const [{ v }] = await fromColumns({ v: [instant] }).toRows({ temporal: true });
  assertEquals(v.epochNanoseconds, instant.epochNanoseconds);
});
