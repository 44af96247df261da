import { copyFileSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import * as hello from "../../../examples/hello/mod.ts";
import { col, fromColumns, func, range, WeftError } from "../../../mod.ts";
import { assert, assertEquals, assertMatch, assertRejects } from "../../support/assert.ts";
import { temporaryFolder } from "../../support/programs.ts";
import { sessionWith } from "../../support/settings.ts";
import { locateLibrary } from "../../../ffi/extension/locate.ts";
import { buildRust } from "../ffi/libraries.ts";
import * as fns from "./functions.ts";
import { MANY_TASKS, onRay, sharedCluster, until } from "./shared_cluster.ts";

const id = col("id");
const numbers = (length) => Array.from({ length }, (_, i) => i);
const linesOf = (path) => readFileSync(path, "utf8").trim().split("\n");
const valuesOf = async (rows, expr) => (await range(0, rows).select(expr.alias("v")).toColumns()).v;

test("ray: each kind of function gives the local runner's answer", async () => {
  using folder = temporaryFolder();
  const table = range(0, 60).withColumn("k", id.mod(4));
  const model = fns.Model(folder.at("log"), 100);
  const frames = {
    row: table.where(fns.double(id).gt(20)).select(fns.double(id)),
    async: table.select(fns.lateDouble(id)),
    generator: table.select("id", fns.upTo(id).alias("n")),
    asyncGenerator: table.select("id", fns.lateUpTo(id).alias("n")),
    endless: table.select(fns.forever(id)).limit(5),
    batch: table.select(fns.halves(id)),
    batchClass: table.select(fns.Scaler.withInitArgs(3)(id)),
    class: table.select(model.add(id)),
    aggregate: table.groupBy("k").agg(fns.digits(id)).sort("k"),
    total: table.agg(fns.digits(id)),
    mapGroups: table.groupBy("k").mapGroups(fns.lastTwo(id)).sort(["k", "id"]),
    keys: table.join(table, { leftOn: fns.double(id), rightOn: id }).sort(fns.double(id).neg()),
    lambda: table.groupBy("k").list("id").select(id.list.map((x) => fns.double(x))).sort("id"),
    package: table.select(fns.matches(id.cast(String), "1*")),
    ownUrl: table.select(fns.ownUrl(id)).limit(1),
  };
  for (const [name, frame] of Object.entries(frames)) {
    using _local = sessionWith();
    const expected = await frame.toRows();
    assert(expected.length > 0);
    using _ray = await onRay(MANY_TASKS);
    assertEquals(await frame.toRows(), expected, name);
  }
});

test("ray: a batch function gets the batches that were asked for", async () => {
  using _ = await onRay();
  const lengths = fromColumns({ id: numbers(100) }).intoBatches(50).select(fns.batchLength(id));
  assertEquals((await lengths.toColumns()).id, numbers(100).map(() => 50));
});

test("ray: both nodes do work", async () => {
  using _ = await onRay();
  const names = new Set();
  for (let tries = 0; tries < 10 && names.size < 2; tries++) {
    for (const name of await valuesOf(8, fns.nodeName(id))) names.add(name);
  }
  assertEquals([...names].sort(), ["a", "b"]);
});

test("ray: an isolated function's crash costs one row", async () => {
  using _ = await onRay();
  const parents = await valuesOf(6, fns.isolatedPid(id));
  assertEquals(parents.map((pid) => pid === null), numbers(6).map((i) => i === 3));
  assert(!parents.includes(process.pid));
});

test("ray: an extension loaded after the first query is shipped by its content", async () => {
  buildRust("hello");
  using folder = temporaryFolder();
  const { cluster } = await sharedCluster();
  const people = fromColumns({ team: [1, 2, 1, 2, 1, 1], name: ["a", null, "c", "d", "e", "f"] });
  for (const options of [{}, { isolate: "process" }]) {
    using session = await onRay(MANY_TASKS);
    copyFileSync(locateLibrary(hello), folder.at(`libhello${options.isolate ?? ""}.so`));
    await session.loadExtension(folder.at(`libhello${options.isolate ?? ""}.so`), options);
    const call = (name) => session.getFunction(name, col("name")).alias("v");
    const greetings = ["a", null, "c", "d", "e", "f"].map((name) => name && `Hello, ${name}!`);
    assertEquals((await people.select(call("greet")).toColumns()).v, greetings);
    const counts = people.groupBy("team").agg(call("string_count")).sort("team");
    assertEquals((await counts.toColumns()).v, [4, 1]);
    assertEquals((await people.agg(call("string_count")).toColumns()).v, [5]);
  }
  const onNodes = ["a", "b"].flatMap((node) =>
    readdirSync(join(cluster.folder, node), { recursive: true })
  );
  assert(onNodes.some((path) => /\/[0-9a-f]{64}\/libhello\.so$/.test(path)));
});

test("ray: a class is built once for each actor, and closed", async () => {
  using folder = temporaryFolder();
  using _ = await onRay(MANY_TASKS);
  const model = fns.Model(folder.at("log"), 5);
  const twice = range(0, 40).withColumn("a", model.add(id)).withColumn("b", model.add(col("a")));
  assertMatch(twice.explain(), /3 tasks on 1 actor/);
  assertEquals((await twice.toColumns()).b, numbers(40).map((i) => i + 10));
  assertEquals(linesOf(folder.at("log")), ["built", "closed"]);
  await assertRejects(() => valuesOf(50, fns.picky(model.add(id))), WeftError, "forty-one");
  assertEquals(linesOf(folder.at("log")), ["built", "closed", "built", "closed"]);
});

test("ray: GPUs that the driver lacks are Ray's to give, and too many are reported", async () => {
  using _ = await onRay();
  assertEquals([...new Set(await valuesOf(40, fns.Placed(id)))].sort(), ["a 0", "b 0"]);
  for (const needs of [{ gpus: 2 }, { cpus: 2 }, { memoryBytes: 2 ** 40 }]) {
    const greedy = fns.Scaler.withInitArgs(1).withOptions(needs);
    const error = await assertRejects(() => valuesOf(4, greedy(id)), WeftError, "3 nodes");
    assertEquals(error.code, "limit");
    assertMatch(error.message, new RegExp(`asks for ${Object.entries(needs)[0].join(": ")},`));
  }
});

test("ray: concurrency and rate limits hold for the whole cluster", async () => {
  using folder = temporaryFolder();
  using _ = await onRay(MANY_TASKS);
  const spansOf = async (fn, name) => {
    assertEquals(await valuesOf(24, fn(id, folder.at(name))), numbers(24));
    return linesOf(folder.at(name)).map((line) => line.split(" ").map(Number));
  };
  const spans = await spansOf(fns.threeAtOnce, "concurrency");
  assert(spans.every(([at]) => spans.filter(([from, to]) => from <= at && at < to).length <= 3));
  const starts = (await spansOf(fns.tenASecond, "rate")).map(([start]) => start).sort();
  assert(starts.slice(10).every((start, i) => start - starts[i] >= 990));
});

test("ray: a limit stops early", async () => {
  using folder = temporaryFolder();
  using _ = await onRay({ forceWorkers: true, batchSize: 10 });
  const calls = range(0, 100_000).where(fns.noted(id, folder.at("calls")).mod(2).eq(1));
  assertEquals((await calls.limit(3).toColumns()).id, [1, 3, 5]);
  assert(linesOf(folder.at("calls")).length <= 20);
});

test("ray: errors, warnings and counters reach the driver as they do locally", async () => {
  const outcome = async (open) => {
    const warnings = [];
    using _ = await open({ ...MANY_TASKS, warn: (message) => warnings.push(message) });
    const errors = [];
    for (const expr of [fns.picky(id), id.mul(10).cast("TINYINT")]) {
      const { code, message, cause } = await assertRejects(() => valuesOf(60, expr), WeftError);
      errors.push([code, message, cause?.name, cause?.message]);
    }
    const values = await valuesOf(60, fns.lenient(id));
    const steps = await (await range(0, 60).select(fns.counting(id)).profile()).toRows();
    return { errors, values, warnings, calls: steps.flatMap((s) => s.counters.get("calls") ?? []) };
  };
  const there = await outcome(onRay);
  assertEquals(there, await outcome((settings) => sessionWith({ ...settings, threads: 1 })));
  assertEquals([there.errors[0].slice(2), there.calls], [["RangeError", "not forty-one"], [60]]);
  assertEquals(there.warnings.length, 1);
});

test("ray: what cannot be sent is refused before any work starts", async () => {
  using folder = temporaryFolder();
  using _ = await onRay(MANY_TASKS);
  const sorted = range(0, 9).sort(fns.noted(id, folder.at("calls")));
  const refusals = [
    [func((x) => x, { returns: Number, name: "mine" })(id), "mine is a closure"],
    [fns.untyped(id), "needs the option `returns`"],
    [fns.noted(id, () => 1), "cannot be given"],
  ];
  for (const [expr, message] of refusals) {
    await assertRejects(() => sorted.select(expr).toRows(), WeftError, message);
  }
  const objects = fromColumns({ o: [new WeakSet()], id: [1] });
  await assertRejects(() => objects.sort("id").toRows(), WeftError, '"o" holds JS objects');
  assert(!existsSync(folder.at("calls")));
});

test("ray: cancelling aborts a waiting call, and kills an engine that does not listen", async () => {
  using folder = temporaryFolder();
  using _ = await onRay();
  const cancelOnce = async (expr, path) => {
    const controller = new AbortController();
    const running = range(0, 1).select(expr).toRows({ signal: controller.signal });
    const rejected = assertRejects(() => running, Error, "enough");
    await until("the call", () => existsSync(path) && readFileSync(path));
    controller.abort(new Error("enough"));
    await rejected;
  };
  await cancelOnce(fns.waits(id, folder.at("call")), folder.at("call.started"));
  await until("its signal", () => existsSync(folder.at("call.aborted")));
  await cancelOnce(fns.spins(id, folder.at("pid")), folder.at("pid"));
  await until("its end", () => !existsSync(`/proc/${readFileSync(folder.at("pid"))}`));
  assertEquals(await valuesOf(3, fns.double(id)), [0, 2, 4]);
});
