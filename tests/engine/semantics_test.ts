import { test } from "node:test";
import { col, DataType, fromColumns, lit, range, WeftError } from "../../mod.ts";
import { assertEquals, assertRejects } from "../support/assert.ts";
import { ON_WORKERS, sessionWith } from "../support/settings.ts";

const valuesOf = async (frame) => Object.values(await frame.toColumns()).at(-1);

test("null keys never match", async () => {
  const side = fromColumns({ k: [null, null, null] }, { schema: { k: String } });
  const counts = [];
  for (const how of ["inner", "left", "right", "outer", "semi", "anti"]) {
    counts.push(await side.join(side, { on: "k", how }).countRows());
  }
  assertEquals(counts, [0, 3, 3, 6, 0, 3]);
});

test("keeping a left join's null right columns gives the unmatched rows", async () => {
  const joined = fromColumns({ k: [1, 2] }).join(fromColumns({ k: [1], v: ["x"] }), {
    on: "k",
    how: "left",
  });
  assertEquals(await joined.where(col("v").isNull()).toRows(), [{ k: 2, v: null }]);
});

test("a join after a sort and a limit sees only those rows", async () => {
  const first = fromColumns({ k: [3, 1, 2] }).sort("k").limit(1);
  assertEquals(await valuesOf(first.join(fromColumns({ k: [1, 2, 3] }), { on: "k" })), [1]);
});

test("same-named keys merge, and a clashing column gets a suffix", async () => {
  const [left, right] = [
    fromColumns({ k: [1, 2], v: [1, 2] }),
    fromColumns({ k: [2, 3.5], v: [20, 30] }),
  ];
  assertEquals(await left.join(right, { on: "k", how: "outer" }).sort("k").toColumns(), {
    k: [1, 2, 3.5],
    v: [1, 2, null],
    v_right: [null, 20, 30],
  });
  assertEquals(left.join(right, { on: "k", prefix: "r." }).columns, ["k", "v", "r.v"]);
});

test("nulls go last ascending and first descending, unless told", async () => {
  const frame = fromColumns({ same: [0, 0, 0, 0], x: [1, 3, 2, null] });
  assertEquals(await valuesOf(frame.sort("x")), [1, 2, 3, null]);
  assertEquals(await valuesOf(frame.sort("x", { desc: true })), [null, 3, 2, 1]);
  const options = { desc: true, nullsFirst: false };
  assertEquals(await valuesOf(frame.sort("x", options)), [3, 2, 1, null]);
  assertEquals(await valuesOf(frame.sort(["same", "x"], options)), [3, 2, 1, null]);
  assertEquals(await valuesOf(frame.sort("x", options).limit(3)), [3, 2, 1]);
});

test("text sorts by its UTF-8 bytes", async () => {
  const sorted = ["", "\0", "Z", "a", "a\0", "é", "\uffff", "😀"];
  assertEquals(await valuesOf(fromColumns({ s: sorted.toReversed() }).sort("s")), sorted);
});

test("logic has three values", async () => {
  const unknown = lit(null, DataType.bool());
  const frame = fromColumns({ no: [false], yes: [true] });
  const row = frame.select((c) => ({
    a: c.no.and(unknown),
    b: c.yes.or(unknown),
    c: c.yes.and(unknown),
  }));
  assertEquals(await row.toRows(), [{ a: false, b: true, c: null }]);
});

test("a limit after explode counts items", async () => {
  assertEquals(await valuesOf(fromColumns({ l: [[1, 2], [3, 4]] }).explode("l").limit(2)), [1, 2]);
});

test("aggregates over no rows give null, and counts 0", async () => {
  const none = range(0).agg((c) => ({ n: c.id.count(), total: c.id.sum(), least: c.id.min() }));
  assertEquals(await none.toRows(), [{ n: 0, total: null, least: null }]);
});

test("integers are exact over 64 bits, and overflow is an error", async () => {
  const frame = fromColumns({ x: [2n ** 63n - 2n] });
  assertEquals(await valuesOf(frame.select(col("x").add(1))), [2n ** 63n - 1n]);
  const error = await assertRejects(() => frame.select(col("x").add(2)).toRows(), WeftError);
  assertEquals(error.code, "overflow");
  const unsigned = fromColumns({ x: [2n ** 64n - 1n] }, { schema: { x: DataType.uint64() } });
  const tests = {
    same: col("x").eq(2n ** 64n - 1n),
    less: col("x").lt(2n ** 64n),
    more: col("x").gt(-1),
  };
  assertEquals(await unsigned.select(tests).toRows(), [{ same: true, less: true, more: true }]);
});

test("any string is a column's name", async () => {
  using _ = sessionWith(ON_WORKERS);
  const names = ["a.b", "a b", '"', "`${x}`", "__proto__", "constructor", "", "*/", "\n"];
  for (const name of names) {
    const frame = fromColumns(Object.fromEntries([[name, [2, 1, 2]]]));
    const rows = await frame.where(col(name).gt(0)).join(frame.distinct(), { on: name })
      .groupBy(name).count().sort(name).toRows();
    assertEquals(rows.map(Object.entries), [[[name, 1], ["count", 1]], [[name, 2], ["count", 2]]]);
  }
  assertEquals(range(1).select(col("id").alias("2"), col("id").alias("1")).columns, ["2", "1"]);
});
