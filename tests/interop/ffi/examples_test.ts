import { readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import * as dvector from "../../../examples/dvector/mod.ts";
import * as hello from "../../../examples/hello/mod.ts";
import * as helloCpp from "../../../examples/hello_cpp/mod.ts";
import { col, DataType, fromColumns, loadExtension, WeftError } from "../../../mod.ts";
import { testProject, weft } from "../../ffi/cli.ts";
import { fixture } from "../../ffi/fixtures.ts";
import {
  assertAlmostEquals,
  assertEquals,
  assertRejects,
  assertStringIncludes,
  assertThrows,
} from "../../support/assert.ts";
import { checked, outputOf, ROOT, temporaryFolder } from "../../support/programs.ts";
import { sessionWith } from "../../support/settings.ts";
import { assertSameAsDaft } from "./daft.ts";
import { buildCpp, buildRust, CARGO_TARGET, runExample } from "./libraries.ts";

buildRust("hello");
buildRust("dvector");
buildCpp();

const people = fromColumns({
  team: [1, 1, 2, 3, 1],
  name: ["Ada", null, "Zoë", null, ""],
  hex: ["ff", "0", null, "A0", "1"],
  x: [3.0, 0.5, null, 1, 2],
  u: [[1, 2], [0.5, 0], null, [3, 4], [1, 1]],
  bits: [[true, false], [true, true], null, [false, false], [false, true]],
});

test("Daft loads our C, C++ and Rust, and gets the same answers", async () => {
  const values = await assertSameAsDaft([hello, helloCpp, dvector, fixture("basic")], people, {
    rust: ["greet", "name"],
    cpp: ["greet_cpp", "name"],
    hex: ["parse_hex_cpp", "hex"],
    repeated: ["basic_repeat", "name", { value: 2 }],
    hypot: ["basic_hypot", "x", { value: 0.25 }],
    l2: ["dvector_l2", "u", { value: [0.5, 1.5] }],
    cosine: ["dvector_cosine", "u", "u"],
    jaccard: ["dvector_jaccard", "bits", { value: [true, true] }],
  });
  const greetings = ["Hello, Ada!", null, "Hello, Zoë!", null, "Hello, !"];
  assertEquals([values.rust, values.cpp], [greetings, greetings]);
  assertEquals(values.hex, [255, 0, null, 160, 1]);
});

test("Daft runs our aggregates, and gets the same answers", async () => {
  const calls = { named: ["string_count", "name"], total: ["total", "team"] };
  const values = await assertSameAsDaft([hello, fixture("lifetimes")], people, calls, "team");
  assertEquals(values, { team: [1, 2, 3], named: [2, 1, 0], total: [3, 2, 3] });
});

test("a C++ exception fails the query, and the next one works", async () => {
  using _ = sessionWith();
  await loadExtension(helloCpp);
  const parse = (name) => people.select(helloCpp.parseHex(col(name))).toColumns();
  await assertRejects(() => parse("name"), WeftError, '"Zoë" is not 1 to 15 hexadecimal digits');
  assertEquals(await parse("hex"), { parse_hex_cpp: [255, 0, null, 160, 1] });
});

test("dvector measures lists, fixed-size lists and embeddings", async () => {
  using _ = sessionWith();
  await loadExtension(dvector);
  const floats = DataType.float32();
  const [a, b] = [col("a"), col("b")];
  const measure = async (columns, type, distances) => {
    const frame = fromColumns(columns, { schema: { a: type } });
    const [first, second] = await frame.select(...distances.map((d) => d(a, b))).toRows();
    assertEquals(Object.values(second), distances.map(() => null));
    return Object.values(first);
  };
  const { l2, innerProduct, cosine, l1, hamming, jaccard } = dvector;
  for (const type of [[Number], DataType.fixedSizeList(floats, 2), DataType.embedding(floats, 2)]) {
    const columns = { a: [[3, 4], null], b: [[0, 8], [1, 1]] };
    const actual = await measure(columns, type, [l2, innerProduct, cosine, l1]);
    [5, -32, 1 - 32 / 40, 7].forEach((expected, i) => assertAlmostEquals(actual[i], expected));
  }
  const bits = { a: [[true, true, false, true], null], b: [[true, false, true, false], []] };
  for (const type of [[Boolean], DataType.fixedSizeList(Boolean, 4)]) {
    assertEquals(await measure(bits, type, [hamming, jaccard]), [3, 0.75]);
  }
});

test("dvector refuses unequal dimensions, as early as it can", async () => {
  using _ = sessionWith();
  await loadExtension(dvector);
  const columns = { a: [[1, 2]], b: [[1, 2, 3]] };
  const distance = dvector.l2(col("a"), col("b"));
  const lists = fromColumns(columns).select(distance);
  await assertRejects(() => lists.toRows(), WeftError, "have 2 and 3 dimensions");
  const schema = { a: DataType.fixedSizeList(Number, 2), b: DataType.fixedSizeList(Number, 3) };
  const fixed = fromColumns(columns, { schema });
  assertThrows(() => fixed.select(distance), WeftError, "have 2 and 3 dimensions");
});

test("our examples run, and pass the check", () => {
  assertStringIncludes(runExample("hello"), "Hello, Grace!");
  assertStringIncludes(runExample("hello_cpp"), "6699");
  assertStringIncludes(runExample("dvector"), "orange");
  for (const { library } of [hello, helloCpp, dvector]) {
    assertStringIncludes(checked(weft(["check-extension", library.href])), "functions, 0 faults");
  }
});

test("a new Rust extension builds and passes its test, and a panic in it is an error", async () => {
  using folder = temporaryFolder();
  const cwd = folder.at("fresh");
  const advice = checked(weft(["new-extension", cwd, "--lang", "rust"]));
  const [command, ...args] = /cargo build.*/.exec(advice)[0].split(" ");
  // The same versions and the same folder as the examples, so that arrow-rs is not built again.
  writeFileSync(join(cwd, "Cargo.lock"), readFileSync(join(ROOT, "examples", "Cargo.lock")));
  symlinkSync(CARGO_TARGET, join(cwd, "build"));
  outputOf(command, args, { cwd });
  checked(testProject(cwd));

  const source = join(cwd, "src", "lib.rs");
  const greeting = 'format!("Hello, {name}!")';
  writeFileSync(source, readFileSync(source, "utf8").replace(greeting, "&name[..3]"));
  outputOf(command, args, { cwd });
  using session = sessionWith();
  await session.loadExtension(join(cwd, "build", "release", "fresh"));
  const greet = (name) => people.limit(1).select(session.getFunction("fresh_greet", name)).toRows();
  await assertRejects(() => greet("Al"), WeftError, "fresh_greet failed: it panicked");
  assertEquals(await greet("Alan"), [{ fresh_greet: "Ala" }]);
});
