import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { col, fromColumns, func, readCsv, readIpc, readJson, readParquet } from "../../mod.ts";
import { assert, assertEquals, assertRejects, assertStringIncludes } from "../support/assert.ts";
import { duckRows } from "../support/duckdb.ts";
import {
  checked,
  IS_DENO,
  ROOT,
  runProgram,
  runScript,
  temporaryFolder,
  WEFT,
} from "../support/programs.ts";
import { sessionWith } from "../support/settings.ts";
import { assertRefuses, filesBelow, THREAD_SETTINGS } from "./support.ts";

const numbers = (...n) => fromColumns({ n });
const upTo = (length) => Array.from({ length }, (_, i) => i);
const numbersIn = async (path, read = readParquet) => (await (await read(path)).toColumns()).n;

test("a folder is appended to and a file is replaced, unless the mode says otherwise", async () => {
  using folder = temporaryFolder();
  const [many, one] = [folder.at("new", "many"), folder.at("new", "one.parquet")];
  for (const n of [1, 2, 3]) {
    await numbers(n).writeParquet(many);
    assertEquals(await (await numbers(n).writeParquet(one)).toRows(), [{ path: one }]);
  }
  await assertRefuses(() => numbers(4).writeParquet(many, { mode: "error" }), "already holds data");
  await assertRefuses(() => numbers(4).writeParquet(one, { mode: "error" }), "already holds data");
  await assertRefuses(() => numbers(4).writeParquet(one, { mode: "append" }), "Write to a folder");
  assertEquals([await numbersIn(many), await numbersIn(one)], [[1, 2, 3], [3]]);
});

test("overwrite removes only the dataset's data files, even those being read", async () => {
  using folder = temporaryFolder();
  await fromColumns({ n: [1, 2], k: ["a", "b"] }).writeParquet(folder.path, { partitionBy: "k" });
  mkdirSync(folder.at("_backup"));
  const others = ["README.md", "_backup/old.parquet", "k=a/notes.csv"];
  for (const name of others) writeFileSync(folder.at(name), "mine");
  const changed = (await readParquet(folder.path)).where(col("k").eq("a")).withColumn(
    "n",
    col("n").add(10),
  );
  const written = await changed.writeParquet(folder.path, { mode: "overwrite", partitionBy: "k" });
  const [path] = (await written.toColumns()).path;
  assertEquals(filesBelow(folder.path), [...others, path.slice(folder.path.length + 1)]);
  assertEquals(await (await readParquet(folder.path)).toRows(), [{ n: 11, k: "a" }]);
  await (await readParquet(path)).withColumn("n", col("n").add(1)).writeParquet(path);
  assertEquals(await numbersIn(path), [12]);
});

for (const [threads, settings] of Object.entries(THREAD_SETTINGS)) {
  test(`partition values stay inside the folder and read back, on ${threads}`, async () => {
    using _session = sessionWith(settings);
    using folder = temporaryFolder();
    const k = ["..", "../../up", "/", "a\\b", "", null, "a=b", "50%", "é ü", "*", "x.", "\0"];
    const columns = { n: upTo(k.length * 9), k: Array(9).fill(k).flat() };
    await fromColumns(columns).writeParquet(folder.at("out"), { partitionBy: "k" });
    assertEquals(readdirSync(folder.path), ["out"]);
    assertEquals(
      filesBelow(folder.at("out")).map((path) => path.split("/").length),
      k.map(() => 2),
    );
    assertEquals(await (await readParquet(folder.at("out"))).sort("n").toColumns(), columns);
    const theirs = await duckRows(
      `select k from read_parquet('${folder.at("out")}/**/*.parquet') where n < 11 order by n`,
    );
    assertEquals(theirs.map((row) => row.k), k.slice(0, 11));
  });

  test(`rows keep their order in every format, on ${threads}`, async () => {
    using _session = sessionWith({ ...settings, batchSize: 100 });
    using folder = temporaryFolder();
    const n = upTo(5000);
    const formats = [
      ["a.csv", "writeCsv", readCsv],
      ["a.csv.gz", "writeCsv", readCsv],
      ["a.json.zst", "writeJson", readJson, { array: true }],
      ["a.parquet", "writeParquet", readParquet, { rowGroupSize: 700 }],
      ["a.arrow", "writeIpc", readIpc],
    ];
    for (const [name, write, read, options] of formats) {
      await fromColumns({ n })[write](folder.at(name), options);
      assertEquals(await numbersIn(folder.at(name), read), n);
    }
  });
}

test("an error or a cancellation halfway leaves the old data and nothing else", async () => {
  using _session = sessionWith({ batchSize: 10 });
  using folder = temporaryFolder();
  for (const target of ["many", "one.csv"]) await numbers(-1).writeCsv(folder.at(target));
  const before = filesBelow(folder.path);
  for (const [target, partitionBy] of [["many"], ["many", "k"], ["one.csv"], ["fresh/deep"]]) {
    for (const cancels of [false, true]) {
      const controller = new AbortController();
      const stop = func((n) => {
        if (n === 55 && cancels) controller.abort(new Error("halfway"));
        else if (n === 55) throw new Error("halfway");
        return n;
      }, { returns: "BIGINT" });
      const frame = numbers(...upTo(100)).withColumn("k", stop(col("n")));
      const options = { mode: "overwrite", partitionBy, signal: controller.signal };
      await assertRejects(() => frame.writeCsv(folder.at(target), options), Error, "halfway");
      assertEquals(filesBelow(folder.path), before);
    }
  }
  assert(!existsSync(folder.at("fresh")));
  assertEquals(await numbersIn(folder.path, readCsv), [-1, -1]);
});

test("a kill at any step of an overwrite leaves all the old rows or all the new", async () => {
  const seen = new Set();
  for (let fatalStep = 1, status; status !== 0; fatalStep++) {
    using folder = temporaryFolder();
    await fromColumns({ n: [1, 2], k: [1, 2] }).writeCsv(folder.path, { partitionBy: "k" });
    const result = runScript(`import fs from "node:fs";
      import { fromColumns } from ${WEFT};
      let steps = 0;
      for (const name of ["renameSync", "rmSync"]) {
        const real = fs[name];
        fs[name] = (...args) => {
          if (++steps === ${fatalStep}) process.kill(process.pid, "SIGKILL");
          return real(...args);
        };
      }
      await fromColumns({ n: [3, 4], k: [2, 3] })
        .writeCsv(${JSON.stringify(folder.path)}, { partitionBy: "k", mode: "overwrite" });`);
    status = result.status;
    assert(status === 0 || result.signal === "SIGKILL", result.stderr);
    seen.add(`${await numbersIn(folder.path, readCsv)} ${status === 0 ? "done" : "killed"}`);
    // The next overwrite copes with whatever was left.
    await numbers(5).writeCsv(folder.path, { mode: "overwrite" });
    assertEquals(filesBelow(folder.path).filter((path) => !path.endsWith(".tmp")).length, 1);
  }
  assertEquals([...seen], ["1,2 killed", "3,4 killed", "3,4 done"]);
});

test("a disk that takes no more bytes leaves the old file whole", async () => {
  using folder = temporaryFolder();
  await numbers(1).writeCsv(folder.at("out", "a.csv"));
  writeFileSync(
    folder.at("main.ts"),
    `import { fromColumns } from ${WEFT};
    process.on("SIGXFSZ", () => {});
    await fromColumns({ n: Array(40_000).fill("x".repeat(1000)) })
      .writeCsv(${JSON.stringify(folder.at("out", "a.csv"))})
      .catch((error) => console.log(error.name, error.message));`,
  );
  const run = [process.execPath, ...IS_DENO ? ["run", "-A", `--config=${ROOT}/deno.json`] : []];
  const limited = ["-c", 'ulimit -f 30000; exec "$@"', "bash", ...run, folder.at("main.ts")];
  // The runtime's own caches must stay under the limit too.
  const output = checked(runProgram("bash", limited, { env: { DENO_DIR: folder.at("cache") } }));
  assertStringIncludes(output, "WeftError Cannot write");
  assertStringIncludes(output, "larger than the system allows");
  assertEquals(filesBelow(folder.at("out")), ["a.csv"]);
  assertEquals(readFileSync(folder.at("out", "a.csv"), "utf8"), "n\n1\n");
});

test("a function without a declared type is run once, and typed from its first values", async () => {
  using folder = temporaryFolder();
  let calls = 0;
  const describe = func((n) => (calls++, { half: n / 2 }));
  await numbers(2, 3).select(describe(col("n"))).writeParquet(folder.at("a.parquet"));
  assertEquals([await numbersIn(folder.at("a.parquet")), calls], [[{ half: 1 }, { half: 1.5 }], 2]);
  const late = numbers(...upTo(40_000)).select(func((n) => n < 39_999 ? n : "text")(col("n")));
  await assertRefuses(() => late.writeCsv(folder.at("b.csv")), "typed from its first values");
  const instances = numbers(1).select(func(() => new URL("file:///"))(col("n")));
  await assertRefuses(() => instances.writeJson(folder.at("c.json")), "class instances");
  assertEquals(filesBelow(folder.path), ["a.parquet"]);
});

test("wrong options and targets are refused", async () => {
  using folder = temporaryFolder();
  const frame = fromColumns({ n: [1], l: [[1]] });
  await assertRefuses(() => frame.writeParquet(folder.path, { compression: "zip" }), '"snappy"');
  await assertRefuses(() => frame.writeCsv(folder.path, { partitionBy: "m" }), '"m"');
  await assertRefuses(
    () => frame.writeCsv(folder.path, { partitionBy: "l" }),
    "cannot name a folder",
  );
  await assertRefuses(
    () => frame.writeCsv(folder.at("a.csv"), { partitionBy: "n" }),
    "needs a folder",
  );
  await assertRefuses(() => frame.writeCsv(folder.at("a.parquet")), "writeParquet");
  await assertRefuses(() => frame.writeCsv("http://127.0.0.1/a.csv"), "cannot write over HTTP");
  assertEquals(filesBelow(folder.path), []);
});
