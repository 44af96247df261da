import { copyFileSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { col, fromColumns, getFunction, loadExtension, Session, WeftError } from "../../mod.ts";
import {
  assertEquals,
  assertRejects,
  assertStringIncludes,
  assertThrows,
} from "../support/assert.ts";
import { IS_DENO, runScript, temporaryFolder, WEFT } from "../support/programs.ts";
import { ON_WORKERS, sessionWith } from "../support/settings.ts";
import { countersOf, fixture, sessionOf } from "./fixtures.ts";

async function assertRefused(target, messagePart) {
  using session = new Session();
  await assertRejects(() => session.loadExtension(target), WeftError, messagePart);
  assertEquals(session.listFunctions(), []);
}

test("a library is found by path, URL, stem, folder or package", async () => {
  using folder = temporaryFolder();
  using _ = sessionWith();
  const path = folder.at("libbasic.so");
  copyFileSync(fixture("basic"), path);
  const url = pathToFileURL(path);
  for (const target of [path, url, url.href, folder.at("basic"), folder.path, { library: url }]) {
    assertEquals(await loadExtension(target), {
      name: "basic",
      functions: ["basic_hypot", "basic_repeat", "basic_is_missing", "basic_negate"],
    });
  }
  copyFileSync(path, folder.at("other.so"));
  await assertRefused(folder.path, "several libraries: libbasic.so, other.so");
});

test("what is no extension is refused with advice", async () => {
  using folder = temporaryFolder();
  await assertRefused(folder.at("absent"), "Build it first");
  await assertRefused(folder.path, "holds no .so library");
  await assertRefused(42, "takes a path");
  await assertRefused(fixture("streams"), "does not export daft_module_magic");
  const library = readFileSync(fixture("basic"));
  for (
    const [name, content, advice] of [
      ["empty.so", "", "must be a shared library"],
      ["text.so", "not a library\n".repeat(50), "must be a shared library"],
      ["header.so", library.subarray(0, 40), "must be a shared library"],
      ["cut.so", library.subarray(0, 5000), "ends too early"],
    ]
  ) {
    writeFileSync(folder.at(name), content);
    await assertRefused(folder.at(name), advice);
  }
});

test("a broken module is refused, and what it defined is freed", async () => {
  await assertRefused(fixture("broken", "VERSION"), "version 2 of the extension ABI");
  assertEquals(countersOf(fixture("broken", "VERSION")).inits, 0);
  for (const [fault, words] of [["FAILING_INIT", "status 5"], ["NULL_CALL", "null call"]]) {
    await assertRefused(fixture("broken", fault), words);
    assertEquals(countersOf(fixture("broken", fault)).finis, 1);
  }
});

test("sessions and threads share a library, and fini runs when the last user goes", async () => {
  using folder = temporaryFolder();
  const library = folder.at("own.so");
  copyFileSync(fixture("lifetimes"), library);
  symlinkSync(library, folder.at("link.so"));
  const lifeCycle = () => [countersOf(library).inits, countersOf(library).finis];
  const [first, second, third] = [new Session(), sessionWith(ON_WORKERS), new Session()];
  await first.loadExtension(library);
  await first.loadExtension(library);
  await second.loadExtension(folder.at("link.so"));
  assertThrows(() => third.getFunction("at_once", 1), WeftError, "Load its extension first");

  const frame = fromColumns({ n: Array.from({ length: 200 }, (_, n) => n) })
    .agg(getFunction("total", getFunction("AT_ONCE", col("n"))));
  first.close();
  first.close();
  assertEquals(await frame.toRows(), [{ total: 199 * 200 }]);
  assertEquals(lifeCycle(), [1, 0]);
  second.close();
  assertEquals(lifeCycle(), [1, 5]);

  // A frame that outlives its session brings the library back for as long as it runs.
  assertEquals(await frame.toRows(), [{ total: 199 * 200 }]);
  const [inits, finis] = lifeCycle();
  assertEquals(finis, 5 * inits);
});

test("a misspelt function or option is named", async () => {
  using _ = await sessionOf("basic");
  assertThrows(() => getFunction("basic_hipot"), WeftError, 'Did you mean "basic_hypot"?');
  await assertRejects(() => loadExtension("x", { isolate: true }), WeftError, '"process"');
});

test("Deno is told which permissions to grant, and Bun needs none", () => {
  const load = (permissions, options = {}) =>
    runScript(
      `import { loadExtension } from ${WEFT};
      await loadExtension(${JSON.stringify(fixture("basic"))}, ${JSON.stringify(options)})
        .then(({ name }) => console.log(name), (error) => console.log(String(error)));`,
      { permissions },
    ).stdout;
  assertEquals(load(["--allow-ffi", "--allow-read"]), "basic\n");
  if (!IS_DENO) return;
  const advice = "WeftError: Native code needs Deno's FFI permission. Run with --allow-ffi";
  assertStringIncludes(load(["--allow-read"]), advice);
  assertStringIncludes(load(["--allow-read", `--allow-ffi=${fixture("basic")}`]), advice);
  assertStringIncludes(load(["--allow-read"], { isolate: "process" }), "Run with --allow-run");
  const forChild = ["--allow-read", "--allow-run", "--allow-env"];
  assertEquals(load(forChild, { isolate: "process" }), "basic\n");
});
