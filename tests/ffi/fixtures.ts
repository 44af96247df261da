// Builds the C fixtures, and calls their plain functions.
import { mkdirSync, renameSync, statSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { adapter } from "../../ffi/adapter/mod.ts";
import { assertEquals } from "../support/assert.ts";
import { outputOf, ROOT } from "../support/programs.ts";
import { sessionWith } from "../support/settings.ts";

const SOURCES = join(ROOT, "tests", "ffi", "fixtures");
const BUILD = join(ROOT, "tests", "ffi", "build");
const INCLUDE = join(ROOT, "ffi", "include");
const COUNTERS = ["inits", "finis", "made", "released", "schemasOut", "messagesOut", "streamsOut"];

/** The path of a fixture's library. Each `variant` is a library, with counters, of its own. */
export function fixture(name, variant = "NONE") {
  const source = join(SOURCES, `${name}.c`);
  const library = join(BUILD, variant, `lib${name}.so`);
  const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const inputs = [source, join(SOURCES, "raw.h"), join(INCLUDE, "weft.h")];
  if (inputs.every((input) => changedAt(input) < changedAt(library))) return library;
  mkdirSync(join(BUILD, variant), { recursive: true });
  const partial = `${library}.${process.pid}`;
  const flags = ["-shared", "-fPIC", "-pthread", `-I${INCLUDE}`, `-DFAULT=${variant}`];
  outputOf("cc", [...flags, source, "-o", partial, "-lm"]);
  renameSync(partial, library);
  return library;
}

/** A new current session that has loaded a fixture. */
export async function sessionOf(name, settings = {}, options = {}) {
  const session = sessionWith(settings);
  await session.loadExtension(fixture(name), options);
  return session;
}

/** An exported C function that gives an int. */
export function cFunction(library, name, parameters = []) {
  return adapter().open(library, { [name]: { parameters, result: "int" } })[name];
}

export function countersOf(library) {
  const counter = cFunction(library, "counter", ["int"]);
  return Object.fromEntries(COUNTERS.map((name, i) => [name, counter(i)]));
}

/** Everything that the library has handed out has come back, exactly once. */
export function assertNothingLeaked(library) {
  const { made, released, schemasOut, messagesOut, streamsOut } = countersOf(library);
  assertEquals([made - released, schemasOut, messagesOut, streamsOut], [0, 0, 0, 0]);
}
