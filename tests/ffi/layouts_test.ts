import { test } from "node:test";
import { Field, Int32, RecordBatch, Schema, Table, tableFromArrays } from "apache-arrow";
import fc from "fast-check";
import { addressOf } from "../../ffi/system.ts";
import { col, configure, fromArrow, fromColumns, getFunction } from "../../mod.ts";
import { planOf } from "../../src/api/internals.ts";
import { tableBatches } from "../../src/exec/mod.ts";
import { assertEquals } from "../support/assert.ts";
import { ON_WORKERS } from "../support/settings.ts";
import { everyType, typesOf } from "./every_type.ts";
import { assertNothingLeaked, fixture, sessionOf } from "./fixtures.ts";

const echo = (input) => getFunction("echo", input);

for (const [where, settings] of [["whole", {}], ["sliced, on workers", ON_WORKERS]]) {
  test(`every type goes in and comes back, ${where}`, async () => {
    using _ = await sessionOf("layouts", settings);
    const { frame, values } = everyType(70);
    const echoed = frame.select(echo(echo(col("*"))));
    assertEquals(typesOf(echoed), typesOf(frame));
    assertEquals(await echoed.toColumns(), values);
    assertNothingLeaked(fixture("layouts"));
  });
}

test("any slice of nested values comes back, also when a child is moved out", async () => {
  using _ = await sessionOf("layouts");
  const maybe = (values) => fc.option(values, { freq: 4 });
  const item = fc.record({ text: maybe(fc.string()), flag: maybe(fc.boolean()) }, {
    noNullPrototype: true,
  });
  const lists = fc.array(maybe(fc.array(maybe(item))), { maxLength: 30, size: "max" });
  const schema = { row: { items: [{ text: String, flag: Boolean }], other: Number } };
  const property = fc.asyncProperty(lists, fc.nat(9), fc.nat(12), async (items, skip, size) => {
    configure({ batchSize: size + 1 });
    const row = items.map((list) => ({ items: list, other: 1 }));
    const result = fromColumns({ row }, { schema }).offset(skip)
      .select(echo(col("row")), getFunction("first_member", col("row")));
    assertEquals(await result.toColumns(), { row: row.slice(skip), items: items.slice(skip) });
  });
  await fc.assert(property, { seed: 3, numRuns: 60 });
  assertNothingLeaked(fixture("layouts"));
});

test("a field's alias and metadata reach the function, and its own reach the result", async () => {
  using _ = await sessionOf("layouts");
  const metadata = new Map([["unit", "µm"], ["", ""]]);
  const schema = new Schema([new Field("n", new Int32(), true, metadata)]);
  const { data } = tableFromArrays({ n: Int32Array.of(1) }).batches[0];
  const frame = fromArrow(new Table(new RecordBatch(schema, data)));
  const [field] = (await frame.select(echo(col("n").alias("größe"))).toArrow()).schema.fields;
  assertEquals([field.name, field.metadata], ["größe", metadata]);
});

test("results may be sliced, and have small offsets, a dictionary or views", async () => {
  using _ = await sessionOf("layouts");
  const long = "longer than twelve bytes";
  for (const name of ["small_offsets", "dictionary", "views"]) {
    const frame = fromColumns({ n: [1, 2, 3, 4, 5, 6, 7] }).select(getFunction(name, col("n")));
    assertEquals(await frame.toColumns(), { [name]: ["no", null, long, "no", null, long, "no"] });
  }
  assertNothingLeaked(fixture("layouts"));
});

test("values are not copied, and have the formats that Daft sends", async () => {
  using _ = await sessionOf("layouts", { threads: 1, batchSize: 1 << 20 });
  // The larger frame lies in shared memory.
  for (const rows of [3, 100_000]) {
    const repeat = (value) => new Array(rows).fill(value);
    const frame = fromColumns({
      l: repeat(1),
      g: repeat(1.5),
      U: repeat("text"),
      Z: repeat(Uint8Array.of(1)),
      "+L": repeat([0.5]),
    });
    const [{ columns }] = tableBatches(planOf(frame).source);
    const expected = columns.map((column, i) => [
      frame.columns[i],
      addressOf((column.children[0] ?? column).values),
    ]);
    const [seen] = await frame.select(getFunction("address", col("*"))).limit(1).toRows();
    assertEquals(Object.entries(seen), expected);
  }
});
