// A top-N tells its scan the bound that it has reached, where that can change no result.
import { test } from "node:test";
import { col, DataType, fromColumns, func, readParquet } from "../../mod.ts";
import { assert, assertEquals, assertRejects } from "../support/assert.ts";
import { duckDb, duckRows } from "../support/duckdb.ts";
import { temporaryFolder } from "../support/programs.ts";
import { sessionWith } from "../support/settings.ts";

const ROW_COUNT = 20_480;
/** Ten row groups. Equal keys straddle them, and NaN and null come only in later ones. */
const ROWS = `select i id, i // 3000 step, -(i // 3000) fall, 'n' || (i // 3000) as label,
  case when i = 15000 then 'nan'::double when i = 18000 then null else -i end::double odd,
  if(i < 5000, null, i) late, if(i = 20000, 'x', '1') digit from range(${ROW_COUNT}) t(i)`;

async function* sources(folder) {
  const path = folder.at("rows.parquet");
  await (await duckDb()).run(`copy (${ROWS}) to '${path}' (row_group_size 2048)`);
  const file = await readParquet(path);
  yield file;
  yield await file.collect();
}

async function scannedRows(frame) {
  const steps = await (await frame.profile()).toRows();
  return steps.find(({ operator }) => operator.includes("Scan")).rows;
}

test("a scan skips what a top-N's bound rules out, also under another name", async () => {
  using folder = temporaryFolder();
  using _ = sessionWith({ threads: 1, batchSize: 1024 });
  for await (const rows of sources(folder)) {
    const top = rows.where(col("id").ne(1)).rename({ step: "key" }).sort("key").limit(3);
    assertEquals((await top.toColumns()).id, [0, 2, 3]);
    assert(await scannedRows(top) < ROW_COUNT / 2);
  }
});

test("a bound loses no tie, null or NaN", async () => {
  using folder = temporaryFolder();
  using _ = sessionWith({ threads: 2, forceWorkers: true, batchSize: 1024 });
  const keys = [["step", "fall"], ["fall", "odd"], ["label", "odd"], ["odd"], ["late"], [
    "late",
    "odd",
  ]];
  for await (const rows of sources(folder)) {
    for (const by of keys) {
      for (
        const [desc, nullsFirst] of [[false, false], [false, true], [true, false], [true, true]]
      ) {
        const order = by.map((key) =>
          `${key} ${desc ? "desc" : "asc"} nulls ${nullsFirst ? "first" : "last"}`
        );
        const expected = await duckRows(`select id from (${ROWS}) order by ${order}, id limit 4`);
        const top = rows.sort(by, { desc, nullsFirst }).limit(4).select("id");
        assertEquals(await top.toRows(), expected, order.join());
      }
    }
  }
});

test("no row is skipped that a function, a failing cast or an outer join would notice", async () => {
  using folder = temporaryFolder();
  using _ = sessionWith({ threads: 1, batchSize: 1024 });
  for await (const rows of sources(folder)) {
    const top = (frame) => frame.sort("step", { nullsFirst: true }).limit(2).toColumns();
    let calls = 0;
    const counted = func(() => ++calls > 0, { returns: DataType.bool() });
    await top(rows.where(counted(col("id"))));
    assertEquals(calls, ROW_COUNT);
    await assertRejects(
      () => top(rows.where(col("digit").cast(DataType.int32()).eq(1))),
      Error,
      "x",
    );
    const joined = rows.join(fromColumns({ id: [0, 1, 20_000] }), { on: "id", how: "right" });
    assertEquals((await top(joined)).id, [0, 1]);
  }
});
