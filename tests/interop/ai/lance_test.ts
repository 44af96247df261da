import { test } from "node:test";
import { compact, createVectorIndex, lanceSink, readLance } from "../../../examples/lance/mod.ts";
import { scan } from "../../../examples/lance/source.ts";
import { openTable } from "../../../examples/lance/tables.ts";
import { col, DataType as T, fromColumns, func, range, WeftError } from "../../../mod.ts";
import { assertEquals, assertMatch, assertRejects } from "../../support/assert.ts";
import { temporaryFolder } from "../../support/programs.ts";

const id = col("id");
const people = fromColumns({
  id: [1, 2, null, 2n ** 60n],
  "full name": ["O'Neil", "Ada", "Zoë", null],
  score: [NaN, -0, 1.5, null],
  born: [new Date(0), null, new Date(5), new Date(-5)],
  tags: [["a"], [], null, ["b", null]],
  vector: [[1, 2], null, [3, 4], [5, 6]],
}, { schema: { id: T.int64(), vector: T.embedding(T.float32(), 2) } });
const idsIn = async (uri) => (await (await readLance(uri)).toColumns()).id;

test("rows come back as written, and each filter keeps the rows that it does in memory", async () => {
  using folder = temporaryFolder();
  await people.writeSink(lanceSink(folder.at("t.lance")));
  const stored = await readLance(folder.at("t.lance"));
  assertEquals(await stored.toRows(), await people.toRows());
  assertEquals(await stored.countRows(), 4);
  const [name, score] = [col("full name"), col("score")];
  const conditions = [
    id.gt(1),
    id.ne(1),
    id.isNull(),
    id.lt(1.5),
    name.eq("O'Neil"),
    name.ge("Z"),
  ];
  for (
    const condition of [
      ...conditions,
      score.eq(0),
      score.gt(9),
      id.gt(0).and(score.lt(1)),
    ]
  ) {
    const query = (frame) => frame.where(condition).select("tags").limit(1).toRows();
    assertEquals(await query(stored), await query(people), String(condition));
  }
});

test("columns, filters and the limit reach Lance", async () => {
  using folder = temporaryFolder();
  await people.writeSink(lanceSink(folder.at("t.lance")));
  using table = await openTable(folder.at("t.lance"));
  const request = {
    columns: ["full name"],
    filters: [{ column: "id", op: "gt", value: 1 }],
    limit: 1,
  };
  const rows = await scan(table, request, people.schema).toArray();
  assertEquals(rows.map((row) => row.toJSON()), [{ "full name": "Ada" }]);
});

test("each mode, an empty frame, and a failure after the first commit", async () => {
  using folder = temporaryFolder();
  const uri = folder.at("t.lance");
  await range(0, 0).writeSink(lanceSink(uri));
  const empty = await readLance(uri);
  await range(0, 2).writeSink(lanceSink(uri));
  await range(2, 3).writeSink(lanceSink(uri));
  assertEquals([await idsIn(uri), await empty.countRows()], [[0, 1, 2], 0]);
  await assertRejects(
    () => people.writeSink(lanceSink(uri, { mode: "error" })),
    WeftError,
    "exists",
  );
  const large = func((n) => n < 12 ? new Uint8Array(8 << 20) : "wrong", {
    returns: Uint8Array,
  });
  const failing = () =>
    range(0, 13).select(large(id)).writeSink(
      lanceSink(uri, { mode: "overwrite" }),
    );
  await assertRejects(failing, WeftError, "wrong result");
  assertEquals(await idsIn(uri), [0, 1, 2]);
  await range(7, 8).writeSink(lanceSink(uri, { mode: "overwrite" }));
  assertEquals(await idsIn(uri), [7]);
});

test("compaction keeps the rows, and a search uses the index", async () => {
  using folder = temporaryFolder();
  const uri = folder.at("t.lance");
  const point = func((n) => [n, 0], { returns: T.embedding(T.float32(), 2) });
  for (const start of [0, 200, 400]) {
    await range(start, start + 200).withColumn("at", point(id)).writeSink(
      lanceSink(uri),
    );
  }
  assertEquals(await compact(uri), { removed: 3, added: 1 });
  assertEquals(await idsIn(uri), Array.from({ length: 600 }, (_, i) => i));
  await createVectorIndex(uri, "at", { partitions: 2 });
  const found = await readLance(uri, {
    nearest: { column: "at", vector: [41.25, 0], k: 2 },
  });
  assertEquals(await found.exclude("at").toColumns(), {
    id: [41, 42],
    _distance: [0.0625, 0.5625],
  });
  using table = await openTable(uri);
  assertMatch(await table.vectorSearch([1, 0]).explainPlan(), /ANNSubIndex/);
});
