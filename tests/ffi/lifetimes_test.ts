import { test } from "node:test";
import { heldBytes, sweep } from "../../ffi/arrow_c/lease.ts";
import { col, configure, getFunction, range } from "../../mod.ts";
import { assert, assertEquals, assertStringIncludes } from "../support/assert.ts";
import { checked, ROOT, runFile } from "../support/programs.ts";
import { ON_WORKERS } from "../support/settings.ts";
import { assertNothingLeaked, cFunction, fixture, sessionOf } from "./fixtures.ts";

/** Twice the sum of the whole numbers below `rows`, by way of these doubling functions. */
async function assertDoubles(frame, rows, ...names) {
  const doubled = names.reduce((input, name) => getFunction(name, input), col("id"));
  const expected = rows * (rows - 1) / 2 * 2 ** names.length;
  assertEquals(await frame.agg(doubled.sum().alias("sum")).toRows(), [{ sum: expected }]);
}

test("an input may be released from another thread during the call", async () => {
  using _ = await sessionOf("lifetimes", ON_WORKERS);
  await assertDoubles(range(0, 1000), 1000, "on_thread", "on_thread");
  assertNothingLeaked(fixture("lifetimes"));
});

test("an input that is released late stays intact until then", async () => {
  using _ = await sessionOf("lifetimes", { threads: 1, batchSize: 64 });
  const before = heldBytes();
  await assertDoubles(range(0, 5000), 5000, "late");
  // Here what is kept is the result of another native function.
  await assertDoubles(range(0, 5000), 5000, "at_once", "late");
  await assertDoubles(range(0, 9000), 9000, "at_once");
  assert(heldBytes() > before);
  assertEquals(cFunction(fixture("lifetimes"), "release_kept")(), 0);
  sweep();
  sweep();
  assertEquals(heldBytes(), before);
  assertNothingLeaked(fixture("lifetimes"));
});

test("so does one that came from another thread", async () => {
  using _ = await sessionOf("lifetimes", { ...ON_WORKERS, batchSize: 64 });
  await assertDoubles(range(0, 20_000).sort("id"), 20_000, "late");
  await assertDoubles(range(0, 30_000).sort("id", { desc: true }), 30_000, "at_once");
  assertEquals(cFunction(fixture("lifetimes"), "release_kept")(), 0);
});

test("a function that never releases its inputs works, and is reported once", async () => {
  using _ = await sessionOf("lifetimes", { threads: 1, batchSize: 1 << 20 });
  const warnings = [];
  configure({ onWarning: (message) => warnings.push(message) });
  await assertDoubles(range(0, 36 << 20), 36 << 20, "never");
  assertEquals(warnings.length, 1);
  assertStringIncludes(warnings[0], "never does not release its inputs");
});

test("100,000 calls with forced collections give right answers and keep no memory", () => {
  const script = `${ROOT}tests/ffi/many_calls.ts`;
  const { sums, made, released, growthBytes } = JSON.parse(checked(runFile(script)));
  assertEquals(sums, new Array(10).fill(640_000 * 639_999));
  assertEquals([made, released], [100_000, 100_000]);
  // Keeping just the 512 bytes of each call's input, or of its result, would add 36 MB.
  assert(growthBytes < 20e6, `The process grew by ${growthBytes} bytes.`);
});
