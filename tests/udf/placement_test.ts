import { test } from "node:test";
import { readFileSync, writeFileSync } from "node:fs";
import process from "node:process";
import { col, fromColumns, func, readCsv, WeftError } from "../../mod.ts";
import {
  assert,
  assertEquals,
  assertRejects,
  assertStringIncludes,
  assertThrows,
} from "../support/assert.ts";
import { checked, runFile, runScript, temporaryFolder, WEFT } from "../support/programs.ts";
import { ON_WORKERS, sessionWith } from "../support/settings.ts";
import * as fixtures from "./fixtures/functions.ts";
import { failureOf, numbers, upTo, valuesOf } from "./helpers.ts";

const x = col("x");
const module = import.meta.resolve("./fixtures/functions.ts");
const isolated = { module, isolate: "process", returns: Number };
const distinct = (values) => new Set(values).size;

test("with module, every kind of function runs on the workers, in order", async () => {
  using _ = sessionWith(ON_WORKERS);
  const frame = numbers(400);
  assert((await valuesOf(frame, fixtures.thread(x))).some((id) => id !== 0));
  const pairs = await valuesOf(frame, fixtures.pair(x));
  assertEquals(pairs.filter((_, i) => i % 2 === 0), upTo(400));
  assert(pairs.some((id, i) => i % 2 === 1 && id !== 0));
  const scaled = await valuesOf(frame, fixtures.scale.withInitArgs(2).withConcurrency(2)(x));
  assertEquals(scaled.map(([n]) => n / 2), upTo(400));
  assert(scaled.some(([, id]) => id !== 0));
  assertEquals(await valuesOf(frame, fixtures.threadCount(x)), [[400, 2]]);
});

test("a small table or file is shared among the threads, unless the calls overlap", async () => {
  using _ = sessionWith({ threads: 2, forceWorkers: true });
  const csv = await readCsv(new TextEncoder().encode(`x\n${upTo(300).join("\n")}`));
  for (const frame of [numbers(300), csv]) {
    const pairs = await valuesOf(frame, fixtures.pair(x));
    assertEquals(pairs.filter((_, i) => i % 2 === 0), upTo(300));
    assertEquals(distinct(pairs.filter((_, i) => i % 2 === 1)), 2);
  }
  using _unforced = sessionWith({ threads: 2 });
  const [most] = await valuesOf(numbers(99), fixtures.wait(x).max());
  assert(most > 8, `${most} calls at once`);
});

test("a concurrency of one, a class by default, and a closure argument keep to one thread", async () => {
  using _ = sessionWith(ON_WORKERS);
  const frame = numbers(400);
  assertEquals(distinct(await valuesOf(frame, fixtures.threadOfOne(x))), 1);
  assertEquals(
    distinct((await valuesOf(frame, fixtures.scale.withInitArgs(1)(x))).map(([, id]) => id)),
    1,
  );
  assertEquals(await valuesOf(frame, fixtures.apply(x, (n) => n)), upTo(400));
  assertThrows(() => fixtures.scale.withInitArgs(() => 2), WeftError, "must be cloneable");
});

test("instances on workers are closed, and errors there keep their cause", async () => {
  using _ = sessionWith(ON_WORKERS);
  using folder = temporaryFolder();
  const logged = fixtures.loggedWith({ concurrency: 2 })(folder.at("log"));
  await valuesOf(numbers(400), logged.all(logged.all(x)));
  assertEquals(readFileSync(folder.at("log"), "utf8"), "new new close close ");
  const { cause } = await failureOf(valuesOf(numbers(400), fixtures.strict(x)), "threw: not here");
  assert(cause instanceof RangeError && cause.status === 7 && cause.stack.includes("functions.ts"));
});

test("a function that its module does not export gets the fix", async () => {
  await failureOf(valuesOf(numbers(1), fixtures.hidden.inner(x)), "export const name = func(");
});

test("a module that is the entry script is refused before it runs twice", () => {
  for (const isolate of [undefined, "process"]) {
    const output = checked(runScript(`
      import { col, fromColumns, func } from ${WEFT};
      console.log("started");
      export const f = func((n) => n, { returns: Number, module: import.meta.url, isolate: ${
      JSON.stringify(isolate)
    } });
      await fromColumns({ x: new Float64Array(3e5) }).select(f(col("x"))).toRows()
        .catch((error) => console.log(error.message));`));
    assertEquals(output.match(/started/g).length, 1);
    assertStringIncludes(output, "Move the function to a file of its own");
  }
});

test("isolated methods of every kind share children, which are closed", async () => {
  using folder = temporaryFolder();
  const logged = fixtures.loggedWith({ isolate: "process", concurrency: 2 })(folder.at("log"));
  const frame = numbers(2).withColumn("pid", logged.pid(x)).select(
    logged.pair(logged.all(x)),
    "pid",
  );
  const { x: values, pid } = await frame.toColumns();
  assertEquals([values, distinct([process.pid, ...pid])], [[0, 0, 1, 1], 3]);
  assertEquals(readFileSync(folder.at("log"), "utf8"), "new new close close ");
});

test("a child's death is an error, a null or a retry of just that row", async () => {
  using folder = temporaryFolder();
  const run = (options, ...args) =>
    valuesOf(
      numbers(3),
      func(fixtures.misbehave, { ...isolated, concurrency: 1, ...options })(x, ...args),
    );
  await failureOf(
    run({}, "exit"),
    'misbehave(1, "exit") crashed: its process exited with status 3',
  );
  assertEquals(await run({ onError: "null" }, "kill"), [0, null, 2]);
  assertEquals(await run({ retries: 1 }, "kill", folder.at("marker")), [0, 1, 2]);
  await failureOf(run({}, "throw"), "Raise `retries`");
  assertEquals(await run({ timeoutMs: 500, onError: "null" }, "spin"), [0, null, 2]);
  assertThrows(
    () => numbers(1).select(func(fixtures.misbehave, isolated)(x, () => 1)),
    WeftError,
    "cannot be given",
  );
});

test("a cancel ends a child that is stuck", async () => {
  const stuck = func(fixtures.misbehave, { ...isolated, concurrency: 1 })(x, "spin");
  const controller = new AbortController();
  await assertRejects(async () => {
    const first = func((n) => (controller.abort(), n))(stuck);
    await valuesOf(numbers(2), first, controller);
  });
});

test("large values cross to an async child and back", async () => {
  const blobs = upTo(6).map((n) => new Uint8Array(1 << 20).fill(255).fill(n, 0, 1));
  const reverse = func(fixtures.reverse, { ...isolated, returns: Uint8Array });
  const reversed = await valuesOf(fromColumns({ x: blobs }), reverse(x));
  assertEquals(
    reversed.map((bytes) => [bytes.length, bytes.at(-1)]),
    upTo(6).map((n) => [1 << 20, n]),
  );
});

test("a child sees only its own GPU, and what it prints is passed on", () => {
  using folder = temporaryFolder();
  writeFileSync(
    folder.at("main.ts"),
    `
    import { col, fromColumns } from ${WEFT};
    import { loggedWith } from ${JSON.stringify(module)};
    const logged = loggedWith({ isolate: "process", concurrency: 4, gpus: 1 })(${
      JSON.stringify(folder.at("log"))
    });
    const { a } = await fromColumns({ x: [1, 2] }).select({ a: logged.gpus(col("x")), b: logged.pid(col("x")) }).toColumns();
    console.log(a.join());`,
  );
  const output = checked(runFile(folder.at("main.ts"), { env: { CUDA_VISIBLE_DEVICES: "4,7" } }));
  assertEquals(output, `${"This line must not garble a reply. \xff\n".repeat(2)}4 4,7 7\n`);
});
