// Sources and sinks that a user writes.
import { test } from "node:test";
import { tableFromArrays } from "apache-arrow";
import { col, DataType, fromColumns, lit, readSource, WeftError } from "../../mod.ts";
import { assertEquals, assertStrictEquals, assertThrows } from "../support/assert.ts";
import { sessionWith } from "../support/settings.ts";
import { assertRefuses, THREAD_SETTINGS } from "./support.ts";

const schema = { a: "BIGINT", b: String };

test("a source may deliver rows, columns or Arrow, and is read afresh by each query", async () => {
  for (const settings of Object.values(THREAD_SETTINGS)) {
    using _session = sessionWith(settings);
    const frame = readSource({
      schema,
      async *read() {
        yield [{ a: 1, b: "x" }, { a: 2 }];
        yield [];
        yield { b: ["y"], a: Int32Array.of(3) };
        yield tableFromArrays({ b: ["z"], a: Int32Array.of(4) });
      },
    });
    assertEquals(await frame.toColumns(), { a: [1, 2, 3, 4], b: ["x", null, "y", "z"] });
    assertEquals(await frame.countRows(), 4);
    assertEquals(await frame.where(col("a").gt(2)).select("b").toColumns(), { b: ["y", "z"] });
  }
});

test("a source is told the columns, the simple conditions and the limit", async () => {
  let asked;
  const frame = readSource({
    schema: { ...schema, t: DataType.timestamp("ns") },
    read: ({ columns, filters, limit }) => (asked = { columns, filters, limit }, []),
  });
  await frame.select("b").limit(3).toRows();
  assertEquals(asked, { columns: ["b"], filters: [], limit: 3 });
  await frame.where(lit(5).lt(col("a")).and(col("b").notNull())).limit(3).select("a").toRows();
  const filters = [{ column: "a", op: "gt", value: 5 }, { column: "b", op: "notNull" }];
  assertEquals(asked, { columns: ["a", "b"], filters, limit: null });
  await frame.where(col("t").lt("1970-01-01T00:00:00.001")).toRows();
  assertEquals(asked.filters, [{ column: "t", op: "lt", value: new Date(1) }]);
  // A Date would round the first, and neither half of the second must hold.
  await frame.where(col("t").lt("1970-01-01T00:00:00.0015")).where(
    col("a").eq(1).or(col("a").eq(2)),
  ).toRows();
  assertEquals(asked.filters, []);
});

test("a limit stops an endless source and runs its finally", async () => {
  let isClosed = false;
  const frame = readSource({
    schema,
    *read() {
      try {
        for (let a = 0;; a++) yield [{ a }];
      } finally {
        isClosed = true;
      }
    },
  });
  assertEquals(await frame.where(col("a").gt(0)).limit(2).select("a").toColumns(), { a: [1, 2] });
  assertEquals(isClosed, true);
});

test("a source's faults name it", async () => {
  const rowsOf = (read) => () => readSource({ name: "orders", schema, read }).toRows();
  await assertRefuses(rowsOf(() => [[{ a: "one" }]]), "orders", '"a"', "one");
  await assertRefuses(rowsOf(() => [{ a: [1] }]), "orders", 'lacks the column "b"');
  await assertRefuses(rowsOf(() => [{ a: [1], b: [] }]), "equally long");
  await assertRefuses(rowsOf(() => [{ a: 1, b: "x" }]), "an array of objects");
  const own = new Error("offline");
  const error = await assertRefuses(
    rowsOf(() => {
      throw own;
    }),
    "orders",
    "offline",
  );
  assertStrictEquals(error.cause, own);
  assertThrows(() => readSource({ schema }), WeftError, "a read method");
});

function recordingSink(failsIn) {
  const calls = [];
  const record = (method, detail) => {
    calls.push(`${method} ${detail}`);
    if (method === failsIn) throw new Error("full");
  };
  const sink = {
    name: "queue",
    start: (schema) => record("start", schema.names),
    write: async (batch) => await record("write", [...batch.getChild("a")]),
    finish: () => (record("finish", ""), ["queue://1"]),
    abort: (reason) => record("abort", reason.cause.message),
  };
  return { calls, sink };
}

test("a sink gets the schema, every batch in order, and then finishes or aborts", async () => {
  using _session = sessionWith({ batchSize: 2 });
  const frame = fromColumns({ a: [1, 2, 3] });
  const good = recordingSink();
  const written = await frame.writeSink(good.sink);
  assertEquals(await written.toRows(), [{ path: "queue://1" }]);
  assertEquals(good.calls, ["start a", "write 1,2", "write 3", "finish "]);
  const bad = recordingSink("write");
  await assertRefuses(
    () => frame.writeSink(bad.sink),
    "write() of queue failed: full",
  );
  assertEquals(bad.calls, ["start a", "write 1,2", "abort full"]);
});
