import { existsSync, readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { col, count, random, range, readParquet, WeftError } from "../../../mod.ts";
import { assert, assertEquals, assertMatch, assertRejects } from "../../support/assert.ts";
import { duckRows } from "../../support/duckdb.ts";
import { temporaryFolder } from "../../support/programs.ts";
import { bucket } from "../io/moto.ts";
import {
  crashes,
  doomed,
  doomedActor,
  doomedOnGpu,
  double,
  picky,
  pooledSame,
} from "./functions.ts";
import { MANY_TASKS, onRay, sharedCluster, until } from "./shared_cluster.ts";

/** Enough that the pieces lie in the nodes' stores. Ray gives small ones to the driver. */
const ROWS = 600_000;
const SETTINGS = { forceWorkers: true, batchSize: 1000 };
const id = col("id");
const filesIn = (path) =>
  readdirSync(path, { recursive: true }).filter((name) => !/(^|\/)k=\d$/.test(name));

let addedNodes = 0;

/** Runs a query, in which `strike` kills the engine or the whole node that meets `fatal`. */
async function surviving(victim, fatal, query) {
  using folder = temporaryFolder();
  const { cluster } = await sharedCluster();
  const path = folder.at("struck");
  const running = query({ fatal, path, dies: victim === "engine" });
  let failure;
  running.catch((error) => failure = error);
  const node = await until("the fatal row", () => {
    if (failure) throw failure;
    return existsSync(path) && readFileSync(path, "utf8");
  });
  if (victim === "node") await cluster.kill(node);
  try {
    return await running;
  } finally {
    if (victim === "node") await cluster.add(`n${++addedNodes}`);
  }
}

const everyRowOnce = (frame) =>
  frame.agg(count(), id.countDistinct().alias("distinct"), id.sum().alias("sum")).toRows();
const ONCE = [{ count: ROWS, distinct: ROWS, sum: ROWS * (ROWS - 1) / 2 }];

for (const victim of ["engine", "node"]) {
  test(`ray: killing a whole ${victim} in mid-shuffle loses and doubles no row`, async () => {
    using _ = await onRay(SETTINGS);
    // The blow falls while the join's parts are read, and shuffled again for the aggregation.
    const joined = range(0, ROWS).join(range(0, ROWS), { on: "id" });
    const query = (doom) => everyRowOnce(joined.select(doomed(id, doom)));
    assertEquals(await surviving(victim, ROWS - 5, query), ONCE);
  });

  test(`ray: killing a whole ${victim} in mid-write commits each row once`, async () => {
    using folder = temporaryFolder();
    using _ = await onRay(SETTINGS);
    const shuffled = range(0, ROWS).sort("id", { desc: true });
    const written = await surviving(
      victim,
      5,
      (doom) =>
        shuffled.select(doomed(id, doom), id.mod(2).alias("k"))
          .writeParquet(folder.path, { partitionBy: "k", rowGroupSize: 10_000 }),
    );
    const paths = filesIn(folder.path).map((name) => folder.at(name)).sort();
    assertEquals((await written.toColumns()).path, paths);
    const totals = 'count(*)::int count, count(distinct id)::int "distinct", sum(id)::double sum';
    assertEquals(await duckRows(`select ${totals} from '${folder.path}/*/*.parquet'`), ONCE);
  });

  test(`ray: killing a whole ${victim} under an actor loses and doubles no row`, async () => {
    using _ = await onRay(SETTINGS);
    // The first pool has ended by then, so Ray cannot make its lost pieces anew.
    const pooled = range(0, ROWS).select(pooledSame(id));
    const query = (doom) => everyRowOnce(pooled.select(doomedActor(id, doom)));
    assertEquals(await surviving(victim, 5, query), ONCE);
  });
}

test("ray: random values that are lost with a node look the same to all their readers", async () => {
  using _ = await onRay(SETTINGS);
  const drawn = range(0, ROWS).withColumn("r", random());
  const query = (doom) => {
    const late = drawn.select(doomed(id, doom), col("r").alias("again"));
    return everyRowOnce(late.join(drawn, { on: "id" }).where(col("r").eq(col("again"))));
  };
  assertEquals(await surviving("node", 5, query), ONCE);
});

test("ray: losing a node whose GPU an actor had does not hang", async () => {
  using _ = await onRay(SETTINGS);
  const query = (doom) => everyRowOnce(range(0, ROWS).select(doomedOnGpu(id, doom)));
  assertEquals(await surviving("node", ROWS - 5, query), ONCE);
});

test("ray: an engine that always crashes is an error, and the next query works", async () => {
  using _ = await onRay();
  const error = await assertRejects(() => range(0, 1).select(crashes(id)).toRows(), WeftError);
  assertMatch(error.message, /killed by SIGKILL[^]*last words/);
  assertEquals(await range(1, 2).select(double(id)).toRows(), [{ id: 2 }]);
});

test("ray: a write that fails leaves the old data, and nothing else", async () => {
  using folder = temporaryFolder();
  using _ = await onRay(MANY_TASKS);
  await range(0, 0).writeParquet(folder.path);
  assertEquals((await readParquet(folder.path)).columns, ["id"]);
  await range(0, 99).writeParquet(folder.path, { mode: "overwrite" });
  const before = filesIn(folder.path);
  assert(before.length > 1);
  const failing = range(0, 90).select(picky(id));
  await assertRejects(
    () => failing.writeParquet(folder.path, { mode: "overwrite" }),
    WeftError,
    "forty-one",
  );
  assertEquals(filesIn(folder.path), before);
  assertEquals(await (await readParquet(folder.path)).countRows(), 99);
});

test("ray: nodes write to S3, and read from it", async () => {
  const io = await bucket("ray");
  using _ = await onRay(MANY_TASKS);
  const query = (doom) =>
    range(0, 99).select(doomed(id, doom)).writeParquet("s3://ray/table", { io });
  assert(await (await surviving("engine", 29, query)).countRows() > 1);
  const back = await (await readParquet("s3://ray/table", { io })).toColumns();
  assertEquals(back.id, Array.from({ length: 99 }, (_, i) => i));
});
