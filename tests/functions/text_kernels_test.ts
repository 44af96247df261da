import { createHash } from "node:crypto";
import { test } from "node:test";
import { makeData, Table, Utf8, Vector } from "apache-arrow";
import fc from "fast-check";
import { fromArrow } from "../../mod.ts";
import { assertEquals } from "../support/assert.ts";
import { c, fn, valuesOf } from "./harness.ts";
import { agreesWithModel, RAISES, texts } from "./models.ts";
import { murmur128 } from "./murmur.ts";

const LETTERS = [..."aaabbA ,éж天😀"];
const TEXT = ["VARCHAR", fc.oneof(texts("ab ,"), texts(LETTERS))];
const PART = ["VARCHAR", fc.oneof(texts(LETTERS, fc.nat(2)), texts("ab", fc.nat(18)))];
const COUNT = [
  "BIGINT",
  fc.oneof(fc.integer({ min: -40, max: 40 }), fc.constantFrom(2 ** 40, -(2 ** 40))),
];
const SMALL = ["INTEGER", fc.integer({ min: -4, max: 20 })];

const utf8 = (text) => new TextEncoder().encode(text);
const slice = (text, from, to?) => [...text].slice(from, to).join("");
const pieces = (text, separator) =>
  separator === "" && text !== "" ? [...text] : text.split(separator || ",");

function padded(text, length, fill, atStart) {
  const missing = length - [...text].length;
  if (missing <= 0) return slice(text, 0, Math.max(0, length));
  if (fill === "") return RAISES;
  const added = slice(fill.repeat(missing), 0, missing);
  return atStart ? added + text : text + added;
}

function likeModel(text, pattern) {
  const source = [...pattern.replace(/%+/g, "%")].map((one) =>
    ({ "%": ".*", "_": "." })[one] ?? one
  );
  return new RegExp(`^${source.join("")}$`, "su").test(text);
}

const CASED = ["VARCHAR", texts([..."azAZ@[`{ éÉßİıΣσжЖ天😀𐐀ΐKȺﬁ"])];
const SPACED = [
  "VARCHAR",
  texts([..." \t\r\u001f\u0085\u00a0\u2003\u200b\u3000\ufeffa"], fc.nat(5)),
];

const MODELS = {
  length: [[TEXT], (text) => [...text].length],
  octetLength: [[TEXT], (text) => utf8(text).length],
  ascii: [[TEXT], (text) => text.codePointAt(0) ?? 0],
  reverse: [[TEXT], (text) => [...text].reverse().join("")],
  lower: [[CASED], (text) => text.toLowerCase()],
  upper: [[CASED], (text) => text.toUpperCase()],
  md5: [[TEXT], (text) => createHash("md5").update(text).digest("hex")],
  hex: [[TEXT], (text) => utf8(text).toHex().toUpperCase()],
  contains: [[TEXT, PART], (text, part) => text.includes(part)],
  startsWith: [[TEXT, PART], (text, part) => text.startsWith(part)],
  endsWith: [[TEXT, PART], (text, part) => text.endsWith(part)],
  textFind: [
    [TEXT, PART],
    (text, part) => text.includes(part) ? [...text.slice(0, text.indexOf(part))].length : -1,
  ],
  like: [[TEXT, ["VARCHAR", texts([..."%%%__aab é😀"], fc.nat(5))]], likeModel, 60],
  left: [[TEXT, COUNT], (text, count) => slice(text, 0, count)],
  right: [[TEXT, COUNT], (text, count) => count === 0 ? "" : slice(text, -count)],
  textSlice: [[TEXT, COUNT, COUNT], slice],
  textSubstr: [
    [TEXT, COUNT, COUNT],
    (text, from, count) => slice(slice(text, from), 0, Math.max(0, count)),
  ],
  substring: [[TEXT, COUNT, COUNT], (text, position, count) => {
    const index = position < 0 ? [...text].length + position : position - 1;
    return slice(
      text,
      ...[index, index + count].sort((a, b) => a - b).map((one) => Math.max(0, one)),
    );
  }],
  trim: [[SPACED], (text) => text.replace(/^\p{White_Space}+|\p{White_Space}+$/gu, "")],
  rtrim: [[TEXT, PART], (text, set) => text.replace(new RegExp(`[${set}]+$`, "u"), "")],
  stripPrefix: [
    [TEXT, PART],
    (text, part) => text.startsWith(part) ? text.slice(part.length) : text,
  ],
  stripSuffix: [
    [TEXT, PART],
    (text, part) => text.endsWith(part) ? text.slice(0, text.length - part.length) : text,
  ],
  split: [[TEXT, PART], pieces],
  splitPart: [
    [TEXT, PART, SMALL],
    (text, separator, place) =>
      place === 0 ? "" : pieces(text, separator).at(place < 0 ? place : place - 1) ?? "",
  ],
  replace: [
    [TEXT, PART, PART],
    (text, part, other) => part === "" ? text : text.replaceAll(part, other),
  ],
  repeat: [[TEXT, SMALL], (text, count) => text.repeat(Math.max(0, count))],
  lpad: [[TEXT, SMALL, PART], (...args) => padded(...args, true)],
  rpad: [[TEXT, SMALL, PART], (...args) => padded(...args, false)],
  textConcat: [[TEXT, PART, TEXT], (...parts) => parts.join("")],
};

for (const [name, [args, model, runs]] of Object.entries(MODELS)) {
  test(`${name} agrees with a model`, () =>
    agreesWithModel((...operands) => fn(name, ...operands), args, model, { runs }));
}

test("concatWs skips nulls, unless they are the separator", () =>
  agreesWithModel(
    (...operands) => fn("concatWs", ...operands),
    [PART, TEXT, PART, PART],
    (separator, ...parts) =>
      separator === null ? null : parts.filter((part) => part !== null).join(separator),
    { readsNulls: true },
  ));

test("hash is MurmurHash3, in which each value seeds the next", () =>
  agreesWithModel((...operands) => fn("hash", ...operands), [TEXT, PART], (...values) => {
    const state = new Int32Array(4);
    for (const value of values) {
      murmur128(state, utf8(value), 0, value === null ? -1 : utf8(value).length);
    }
    return new BigUint64Array(state.buffer)[0];
  }, { readsNulls: true }));

test("what lies under a null does not reach its neighbours", async () => {
  const rows = [[0xf0], utf8("İa"), [0xe2], [0x84, 0xaa], utf8("éK"), [0x80, 0xc4], utf8("b"), [
    0xff,
  ]];
  const valueOffsets = Int32Array.from(
    [...rows, []],
    (_, i) => rows.slice(0, i).flatMap((row) => [...row]).length,
  );
  const data = Uint8Array.from(rows.flatMap((row) => [...row]));
  const parts = {
    type: new Utf8(),
    length: 8,
    nullCount: 5,
    nullBitmap: Uint8Array.of(0b01010010),
  };
  const frame = await fromArrow(
    new Table({ x: new Vector([makeData({ ...parts, valueOffsets, data })]) }),
  );
  const { str } = c.x;
  const results = await frame.select({
    lower: str.lower(),
    length: str.length(),
    last: str.right(1),
    reversed: str.reverse(),
    matches: str.regexpMatches("^.a"),
  }).toColumns();
  const spread = (a, b, c) => [null, a, null, null, b, null, c, null];
  assertEquals(results, {
    lower: spread("i\u0307a", "ék", "b"),
    length: spread(2, 2, 1),
    last: spread("a", "K", "b"),
    reversed: spread("aİ", "Ké", "b"),
    matches: spread(true, false, false),
  });
});

test("a part is not found across two rows", async () => {
  assertEquals(await valuesOf(c.x.str.contains("abc"), ["a", "", "bc", "ab", "cabc", "ab"]), [
    false,
    false,
    false,
    false,
    true,
    false,
  ]);
});
