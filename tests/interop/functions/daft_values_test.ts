// The functions that DuckDB lacks, against Daft; and the differences that the manual lists.
import { test } from "node:test";
import { fromColumns, greatCircleDistance } from "../../../mod.ts";
import { assertClose, c } from "../../functions/harness.ts";
import { assertEquals } from "../../support/assert.ts";
import { python } from "../../support/programs.ts";

const COLUMNS = {
  s: [
    "hello world foo  bar",
    "",
    " Héllo, Wörld!\t😀",
    "fooBar_baz XMLHttp2go",
    null,
    "Ashcraft straße",
  ],
  i: [1, -5, 0, 25, null, 7],
  d: ["2024-02-29", "1969-12-31", "2023-03-15", "2023-02-28", null, "2000-01-03"],
  l: [[1, 2, null, 2], [], [null], [3], null, [5, 6, 7]],
  v: [[1.5, 2, 0], [0, 0, 1], [3, -1, 2], [0, 7, 0], null, [1, 1, 2]],
};
const frame = fromColumns(COLUMNS, { schema: { d: "DATE" } });
const daft = JSON.parse(python(["tests/interop/functions/in_daft.py", JSON.stringify(COLUMNS)]));
const { s, i, d, l, v } = c;

const SAME = {
  camel: s.str.toCamelCase(),
  upper_camel: s.str.toUpperCamelCase(),
  snake: s.str.toSnakeCase(),
  upper_snake: s.str.toUpperSnakeCase(),
  kebab: s.str.toKebabCase(),
  upper_kebab: s.str.toUpperKebabCase(),
  title: s.str.toTitleCase(),
  upper: s.str.upper(),
  capitalize: s.str.capitalize(),
  normalize: s.str.normalize({
    removePunct: true,
    lowercase: true,
    nfdUnicode: true,
    whiteSpace: true,
  }),
  soundex: s.str.soundex(),
  count_matches: s.str.countMatches(["o", "foo", "HE"], { caseSensitive: false }),
  count_words: s.str.countMatches(["o", "foo"], { wholeWords: true }),
  substring_index: s.str.substringIndex(" ", -2),
  levenshtein: s.str.levenshteinDistance("hèllo"),
  damerau: s.str.damerauLevenshteinDistance("éHllo"),
  jaro: s.str.jaroSimilarity("hèllo"),
  regexp_extract: s.str.regexpExtract(/(\w)o/, 1),
  pmod: i.floorMod(3),
  clip: i.clip(-1, 7),
  hypot: i.hypot(2),
  sec: i.sec(),
  csc: i.abs().add(1).csc(),
  cot: i.abs().add(1).cot(),
  expm1: i.expm1(),
  log1p: i.abs().log1p(),
  great_circle: greatCircleDistance(i, i.mul(2), 50, i),
  next_day: d.dt.nextDay("Monday").cast(String),
  strftime: d.dt.format("%F|%D|%e|%-j"),
  list_slice: l.list.slice(1, -1),
  list_count: l.list.count(),
  list_sum: l.list.sum(),
  list_distinct: l.list.distinct(),
  jaccard: v.vector.jaccardSimilarity([1, 0, 4]),
  pearson: v.vector.pearsonCorrelation([1, 0, 4]),
};

/** An expression, a row, and what Daft and Weft give there. */
const DIFFERENT = {
  months_back: [d.dt.monthsSince(d.add(i.mul(73))).round(8), 0, -1.4516129, -2.4516129],
  day_of_week: [d.dt.dayOfWeek(), 5, 0, 1],
  find: [s.str.find("l"), 2, 4, 3],
  substr: [s.str.substr(20, 3), 0, null, ""],
  split: [s.str.split("").list.length(), 0, 22, 20],
};

const ours = async (expression) => (await frame.select(expression.alias("r")).toColumns()).r;

for (const [name, expression] of Object.entries(SAME)) {
  test(`${name} agrees with Daft`, async () => assertClose(await ours(expression), daft[name]));
}

for (const [name, [expression, row, theirs, expected]] of Object.entries(DIFFERENT)) {
  test(`${name} differs from Daft as the manual says`, async () =>
    assertEquals([daft[name][row], (await ours(expression))[row]], [theirs, expected]));
}

test("skew agrees with Daft", async () =>
  assertClose((await frame.agg(i.skew()).toColumns()).i, daft.skew));
