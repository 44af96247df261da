// Runs the same calls of the same binaries in Weft and in Daft.
import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { tableToIPC } from "apache-arrow";
import { locateLibrary } from "../../../ffi/extension/locate.ts";
import { col, DataType, fromArrow, getFunction, lit, loadExtension } from "../../../mod.ts";
import { typesOf } from "../../ffi/every_type.ts";
import { assertEquals } from "../../support/assert.ts";
import { python, temporaryFolder } from "../../support/programs.ts";
import { ON_WORKERS, sessionWith } from "../../support/settings.ts";

const SCRIPT = fileURLToPath(new URL("in_daft.py", import.meta.url));

/** The twin of `argument` in in_daft.py. */
function argument(given) {
  if (typeof given === "string") return col(given);
  if (Array.isArray(given)) return getFunction(given[0], ...given.slice(1).map(argument));
  return lit(given.value, DataType[given.type]?.());
}

async function inDaft(frame, job) {
  using folder = temporaryFolder();
  writeFileSync(folder.at("input"), tableToIPC(await frame.toArrow()));
  python([SCRIPT, JSON.stringify(job), folder.at("input"), folder.at("output")]);
  return fromArrow(readFileSync(folder.at("output")));
}

/** Asserts that both engines give the same types and values, and gives the values. */
export async function assertSameAsDaft(targets, frame, calls, groupBy?) {
  const libraries = targets.map((target) => locateLibrary(target));
  const expected = await inDaft(frame, { libraries, calls, groupBy });
  const values = await expected.toColumns();
  for (const settings of [{}, { ...ON_WORKERS, batchSize: 37 }]) {
    using _ = sessionWith(settings);
    for (const library of libraries) await loadExtension(library);
    const columns = Object.entries(calls).map(([name, call]) => argument(call).alias(name));
    const actual = groupBy
      ? frame.groupBy(groupBy).agg(...columns).sort(groupBy)
      : frame.select(...columns);
    assertEquals(typesOf(actual), typesOf(expected));
    assertEquals(await actual.toColumns(), values);
  }
  return values;
}

/** Asserts that the calls leave out none of the library's functions. */
export async function assertCoversAll(target, calls) {
  using session = sessionWith();
  await loadExtension(target);
  const called = new Set(Object.values(calls).map(([name]) => name));
  assertEquals([...called].sort(), session.listFunctions());
}
