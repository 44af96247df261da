import { test } from "node:test";
import { concatWs, DataType, format, greatest, least, lit, WeftError } from "../../mod.ts";
import { assertEquals, assertRejects, assertThrows } from "../support/assert.ts";
import {
  agreesWithDuckDb,
  c,
  combinations,
  fn,
  seededRandom,
  typeOf,
  valuesOf,
} from "./harness.ts";

const TEXTS = [
  null,
  "",
  "a",
  "abcabc",
  "  Two words ",
  "héllo wörld",
  "日本語のテキスト",
  "a😀b😀",
  "a,b,,c,",
  "50%_\n",
  "é x".repeat(200) + "!",
];
const PARTS = [null, "", "a", "bc", "abcabc", "ö", "😀", ",", " T", "語の"];
const COUNTS = [null, -100, -3, -1, 0, 1, 2, 5, 100];
const { str } = c.s;

agreesWithDuckDb("text", { s: ["VARCHAR", TEXTS] }, [
  [str.length(), "length(s)"],
  [str.lengthBytes(), "strlen(s)"],
  [str.upper(), "upper(s)"],
  [str.lower(), "lower(s)"],
  [str.reverse(), "reverse(s)"],
  [str.trim(), "trim(s, e' \\n')"],
  [str.trimStart(), "ltrim(s)"],
  [str.trimEnd(), "rtrim(s, e' \\n')"],
  [str.codePoint(), "ascii(s)"],
  [str.stripAccents(), "strip_accents(s)"],
  [str.unicodeNormalize("NFD").str.unicodeNormalize(), "nfc_normalize(s)"],
  [str.translate("aö😀,", "é-"), "translate(s, 'aö😀,', 'é-')"],
  [str.contains("cab"), "contains(s, 'cab')"],
  [str.contains("😀b"), "contains(s, '😀b')"],
  [str.ilike("%HÉ_LO%"), "s ilike '%HÉ_LO%'"],
  [str.like("%!%!_%", { escape: "!" }), "s like '%!%!_%' escape '!'"],
  [str.regexpMatches(/w.rl?d/), "regexp_matches(s, 'w.rl?d')"],
  [str.regexpMatches(/^A.B/i), "regexp_matches(s, '^A.B', 'i')"],
  [
    str.regexpMatches(String.raw`\%\_|[[:upper:]]`),
    String.raw`regexp_matches(s, '\%\_|[[:upper:]]')`,
  ],
  [fn("regexpFullMatch", c.s, "a|a.b."), "regexp_full_match(s, 'a|a.b.')"],
  [fn("regexpExtract", c.s, "(?P<first>a)(b)?", 2), "regexp_extract(s, '(?P<first>a)(b)?', 2)"],
  [str.regexpExtract("[a-c]+"), "nullif(regexp_extract(s, '[a-c]+'), '')"],
  [str.regexpExtractAll(/(\p{L})/u, 1), "regexp_extract_all(s, '(\\pL)', 1)"],
  [str.regexpCount("[ab]"), "len(regexp_extract_all(s, '[ab]'))"],
  [str.regexpReplace("(a)(.)", "$2$1"), "regexp_replace(s, '(a)(.)', '\\2\\1', 'g')"],
  [fn("regexpReplace", c.s, "(a)(.)", "$\\2\\0"), "regexp_replace(s, '(a)(.)', '$\\2\\0')"],
  [fn("regexpReplace", c.s, "A", "", "gi"), "regexp_replace(s, 'A', '', 'gi')"],
  [str.regexpSplit("(,| )+"), "regexp_split_to_array(s, '(,| )+')"],
  [format("{{{}}}: {}", c.s, 1), "format('{{{}}}: {}', s, 1)"],
]);

agreesWithDuckDb("two texts", combinations({ s: ["VARCHAR", TEXTS], p: ["VARCHAR", PARTS] }), [
  [str.contains(c.p), "contains(s, p)"],
  [str.startsWith(c.p), "starts_with(s, p)"],
  [str.endsWith(c.p), "ends_with(s, p)"],
  [str.find(c.p), "strpos(s, p) - 1"],
  [fn("strpos", c.s, c.p), "strpos(s, p)"],
  [str.trim(c.p), "trim(s, p)"],
  [str.stripPrefix(c.p), "if(starts_with(s, p), s[length(p) + 1:], if(p is null, null, s))"],
  [str.stripSuffix(c.p), "if(ends_with(s, p), s[:length(s) - length(p)], if(p is null, null, s))"],
  [str.replace(c.p, "<é>"), "replace(s, p, '<é>')"],
  [str.split(c.p), "if(p is null, null, string_split(s, p))"],
  [str.concat(c.p, 1), "s || p || 1"],
  [str.concat("!").str.upper().str.concat(c.p.str.reverse()), "upper(s || '!') || reverse(p)"],
  [fn("concat", c.s, c.p), "concat(s, p)"],
  [concatWs("–", c.s, c.p, c.s), "concat_ws('–', s, p, s)"],
  [str.regexpMatches(c.p), "regexp_matches(s, p)"],
  [c.s.eq(c.p), "s = p"],
  [c.s.lt(c.p), "s < p"],
  [c.s.eqNullSafe(c.p), "s is not distinct from p"],
  [greatest(c.s, c.p), "greatest(s, p)"],
  [least(c.s, c.p, "b"), "least(s, p, 'b')"],
]);

agreesWithDuckDb(
  "text and counts",
  combinations({
    s: ["VARCHAR", TEXTS.slice(0, 9)],
    n: ["INT", COUNTS],
    m: ["BIGINT", [null, -2, 0, 3]],
  }),
  [
    [str.left(c.n), "left(s, n)"],
    [str.right(c.n), "right(s, n)"],
    [fn("substring", c.s, c.n), "substring(s, n)"],
    [fn("substring", c.s, c.n.abs(), c.m), "substring(s, abs(n), m)"],
    [str.repeat(c.m), "repeat(s, m)"],
    [str.lpad(c.n, "é-"), "lpad(s, n, 'é-')"],
    [str.rpad(c.n), "rpad(s, n, ' ')"],
    [str.splitPart(",", c.n), "if(s is null or n is null, null, split_part(s, ',', n))"],
    [str.splitPart("", c.n), "if(s is null or n is null, null, split_part(s, '', n))"],
  ],
);

const random = seededRandom(7);
const word = (letters, most) =>
  Array.from(
    { length: Math.floor(random() * most) },
    () => letters[Math.floor(random() * letters.length)],
  ).join("");
const words = (
  letters,
  most,
  count = 600,
) => ["VARCHAR", Array.from({ length: count }, () => word([...letters], most))];

agreesWithDuckDb("random patterns", {
  s: words("abé😀", 7),
  p: words("abé%%_", 6),
  q: words("aab%", 9),
  t: words("aab", 14),
}, [
  [str.like(c.p), "s like p"],
  [c.t.str.like(c.q), "t like q"],
  [c.t.str.contains("abaa"), "contains(t, 'abaa')"],
]);

// DuckDB measures these in bytes, so it is asked about ASCII only.
agreesWithDuckDb("distances", { s: words("abcd", 9), t: words("abcd", 9) }, [
  [str.levenshteinDistance(c.t), "levenshtein(s, t)"],
  [str.damerauLevenshteinDistance(c.t), "damerau_levenshtein(s, t)"],
  [
    str.hammingDistance(c.t),
    "case when length(s) != length(t) then null when s = '' then 0 else hamming(s, t) end",
  ],
  [str.jaroSimilarity(c.t), "if(s = t, 1, jaro_similarity(s, t))"],
  [str.jaroWinklerSimilarity(c.t), "if(s = t, 1, jaro_winkler_similarity(s, t))"],
]);

test("slice and substr cut code points as JS cuts an array", async () => {
  const texts = TEXTS.slice(1);
  for (const start of COUNTS.slice(1)) {
    for (const end of [undefined, -2, 0, 3]) {
      const sliced = texts.map((text) => [...text].slice(start, end).join(""));
      assertEquals(await valuesOf(c.x.str.slice(start, end), texts), sliced);
    }
    const taken = texts.map((text) => [...text].slice(start).slice(0, 2).join(""));
    assertEquals(await valuesOf(c.x.str.substr(start, 2), texts), taken);
  }
});

test("distances count code points, and case follows Unicode's full rules", async () => {
  assertEquals(await valuesOf(c.x.str.levenshteinDistance("a😀c"), ["abc", "😀"]), [1, 2]);
  assertEquals(await valuesOf(c.x.str.upper(), ["straße", "iı"]), ["STRASSE", "II"]);
  assertEquals(await valuesOf(c.x.str.trim(), ["\u3000a\u00a0\t"]), ["a"]);
});

test("a pattern with many wildcards does not take exponential time", async () => {
  assertEquals(await valuesOf(c.x.str.like("%a_".repeat(40) + "b"), ["a".repeat(2000)]), [false]);
});

test("wrong arguments are refused when the expression is used", () => {
  const refused = (expression, part, type = String) =>
    assertThrows(() => typeOf(expression, type), WeftError, part);
  refused(c.x.str.upper(), "upper needs text, but got x (Float64)", Number);
  refused(c.x.str.left(1.5), "left needs an integer");
  refused(fn("left", c.x), "left takes 2 arguments, but got 1");
  refused(fn("substring", c.x, 1, 2, 3), "substring takes 2 to 3 arguments, but got 4");
  refused(c.x.str.regexpMatches("(a"), '"(a" is no regular expression');
  refused(c.x.str.regexpExtract("(a)", 2), "has groups 0 to 1, not 2");
  refused(c.x.str.like("a!", { escape: "!" }), "ends with its escape character");
  refused(format("{} {}", c.x), "a plain {} for each");
});

test("results that cannot exist raise", async () => {
  await assertRejects(() => valuesOf(c.x.str.repeat(2 ** 40), ["ab"]), WeftError, "2 GiB");
  await assertRejects(() => valuesOf(c.x.str.lpad(3, ""), ["a"]), WeftError, "empty text");
  await assertRejects(() => valuesOf(c.x.toCharacter(), [0xd800]), WeftError, "no character");
  await assertRejects(() => valuesOf(lit("a").str.regexpMatches(c.x), ["["]), WeftError, "regular");
});

test("text functions on an object column check each value", async () => {
  assertEquals(await valuesOf(c.x.str.upper(), ["a", null], DataType.object()), ["A", null]);
  await assertRejects(
    () => valuesOf(c.x.str.upper(), ["a", 1], DataType.object()),
    WeftError,
    "Cannot cast 1",
  );
});

test("case changes agree with JS on every letter", async () => {
  const texts = ["ΟΔΟΣ ΣΑΣ"];
  for (let point = 0; point < 0x20100; point += point < 0x2200 ? 1 : 7) {
    if (point < 0xd800 || point > 0xdfff) texts.push(`a${String.fromCodePoint(point)}Zé`);
  }
  assertEquals(await valuesOf(c.x.str.upper(), texts), texts.map((text) => text.toUpperCase()));
  assertEquals(await valuesOf(c.x.str.lower(), texts), texts.map((text) => text.toLowerCase()));
});
