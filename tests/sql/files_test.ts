import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { fromColumns, sql, WeftError } from "../../mod.ts";
import { assertEquals, assertRejects, assertStringIncludes } from "../support/assert.ts";
import { IS_DENO, ROOT, runFile, temporaryFolder } from "../support/programs.ts";
import { weftLines } from "./oracle.ts";

const CLI = join(ROOT, "src", "cli", "main.ts");
const frame = fromColumns({ id: [1, 2], word: ["a,b", null] });
const lines = async (...args) => weftLines(await sql(...args));

test("a path or a reader is a table", async () => {
  using folder = temporaryFolder();
  const writers = {
    "t.parquet": "writeParquet",
    "t.csv.gz": "writeCsv",
    "t.jsonl": "writeJson",
    "t.arrow": "writeIpc",
  };
  for (const [name, write] of Object.entries(writers)) {
    await frame[write](folder.at(name));
    assertEquals(
      await lines(`select t.* from '${folder.at(name)}'`),
      ["1 | a,b", "2 | NULL"],
      name,
    );
  }
  const [parquet, json, odd] = ["t.parquet", "t.jsonl", "it's.txt"].map((name) => folder.at(name));
  assertEquals(await lines(`describe '${parquet}'`), ["id | Int64", "word | String"]);
  assertEquals(await lines`select count(*) from read_parquet([${parquet}, ${parquet}])`, ["4"]);
  assertEquals(
    await lines`select (select max(id) from read_json(${json}, schema := {'id': 'REAL'})) / 4`,
    ["0.5"],
  );
  writeFileSync(odd, "junk\n1|?\n2|x\n");
  for (
    const options of [
      "delimiter => '|', header => false, skip_rows => 1, null_values => ['?']",
      "DELIM = '|', has_headers = false, skipRows = 1, nullstr = ['?']",
    ]
  ) {
    assertEquals(await lines(`from read_csv($1, ${options})`, { params: [odd] }), [
      "1 | NULL",
      "2 | x",
    ]);
  }
  await assertRejects(
    () => sql`from read_csv(${odd}, delimter => '|')`,
    WeftError,
    'Did you mean "delimiter"?',
  );
  await assertRejects(() => sql(`from '${folder.at("t.txt")}'`), WeftError, "tells no format");
  await assertRejects(() => sql`from read_cvs(${odd})`, WeftError, 'Did you mean "read_csv"?');
  const missing = await assertRejects(
    () => sql(`from '${folder.at("no.csv")}'`),
    WeftError,
    "column 6",
  );
  assertEquals(missing.code, "io");
});

test("with fileAccess off, nothing reaches a file", async () => {
  using folder = temporaryFolder();
  const path = folder.at("t.csv");
  await frame.writeCsv(path);
  const options = { tables: { frame }, fileAccess: false };
  const texts = [
    `from '${path}'`,
    `describe '${path}'`,
    `explain from READ_CSV('${path}')`,
    `from frame, lateral "read_text"('${path}')`,
    `with unused as (from '${path}') select 1`,
    `from frame order by (select count(*) from frame join '${path}' using (id))`,
  ];
  for (const text of texts) {
    await assertRejects(() => sql(text, options), WeftError, "fileAccess is off");
  }
  await assertRejects(() => sql(`from "${path}"`, options), WeftError, "There is no table");
  assertEquals(await lines("select count(*) from frame", options), ["2"]);
});

test("weft sql prints a table, CSV or JSON lines, and says how it ended", async () => {
  using folder = temporaryFolder();
  await frame.writeCsv(folder.at("x.csv"));
  const weft = (args, options = {}) =>
    runFile(CLI, { args: ["sql", ...args], cwd: folder.path, ...options });
  const query = "select * from 'x.csv'";
  const table = weft([query, "--rows=1"]);
  assertEquals(table.status, 0);
  assertStringIncludes(table.stdout, "│     1 │ a,b    │\n╰");
  assertStringIncludes(table.stdout, "(first 1 row;");
  assertEquals(weft(["--format", "csv", query]).stdout, 'id,word\n1,"a,b"\n2,\n');
  assertEquals(
    weft(["--format=json"], { input: query }).stdout,
    '{"id":1,"word":"a,b"}\n{"id":2,"word":null}\n',
  );
  assertStringIncludes(weft(["--help"]).stdout, "Usage: weft sql");
  const failed = weft(["select wrod from 'x.csv'"]);
  assertEquals([failed.status, failed.stdout], [1, ""]);
  assertStringIncludes(failed.stderr, 'Did you mean "word"?');
  assertEquals(weft(["--format=xml", query]).status, 2);
});

test("weft sql ends quietly when its pipe closes", async () => {
  const args = [CLI, "sql", "--format=csv", "from range(1000000000000)"];
  const child = spawn(process.execPath, IS_DENO ? ["run", "-A", ...args] : args, {
    timeout: 60_000,
  });
  let errors = "";
  child.stderr.on("data", (text) => errors += text);
  child.stdout.once("data", () => child.stdout.destroy());
  const [status] = await once(child, "close");
  assertEquals([status, errors], [0, ""]);
});
