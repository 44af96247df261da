import { test } from "node:test";
import { col, fromColumns, getFunction, loadExtension, range, WeftError } from "../../mod.ts";
import { assertEquals, assertMatch, assertRejects, assertThrows } from "../support/assert.ts";
import { ON_WORKERS, sessionWith } from "../support/settings.ts";
import { everyType } from "./every_type.ts";
import { countersOf, fixture, sessionOf } from "./fixtures.ts";

const ISOLATED = { isolate: "process" };
const call = (name) => range(0, 2).select(getFunction(name, col("id")));

test("a crash is an error that names the function and the signal", async () => {
  using _ = await sessionOf("faults", {}, ISOLATED);
  for (const [name, signal] of [["segfaults", "SIGSEGV"], ["aborts", "SIGABRT"]]) {
    const error = await assertRejects(() => call(name).toRows(), WeftError);
    assertMatch(error.message, new RegExp(`function ${name} crashed: .* by ${signal}`));
  }
  assertThrows(() => call("aborts_planning"), WeftError, "aborts_planning crashed");
  const crashing = fixture("broken", "CRASHING_INIT");
  await assertRejects(() => loadExtension(crashing, ISOLATED), WeftError, "SIGABRT");
  assertEquals(await call("chatty").toColumns(), { chatty: [7, 7] });
});

test("errors cross from the child, and a call that hangs can be cancelled", async () => {
  using _ = await sessionOf("faults", {}, ISOLATED);
  await assertRejects(() => call("refuses").toRows(), WeftError, "refuses failed: não.");
  const hanging = call("hangs");
  const error = await assertRejects(() => hanging.toRows({ signal: AbortSignal.timeout(300) }));
  assertEquals(error.name, "TimeoutError");
});

test("every type crosses to the child and back", async () => {
  using _ = await sessionOf("layouts", { batchSize: 7 }, ISOLATED);
  const { frame, schema } = everyType(20);
  const all = await frame.toRows();
  const nested = fromColumns({ all }, { schema: { all: schema } });
  assertEquals(await nested.select(getFunction("echo", col("all"))).toColumns(), { all });
});

test("scalars and aggregates run from workers, and never in this process", async () => {
  using _ = sessionWith({ ...ON_WORKERS, batchSize: 100 });
  const library = fixture("lifetimes", "ISOLATED");
  await loadExtension(library, ISOLATED);
  const totals = range(0, 10_000).groupBy(col("id").mod(2))
    .agg(getFunction("total", getFunction("at_once", col("id")))).sort("id");
  assertEquals(await totals.toColumns(), { id: [0, 1], total: [49_990_000, 50_000_000] });
  assertEquals(countersOf(library).inits, 0);
});
