import { test } from "node:test";
import { gunzipSync, gzipSync } from "node:zlib";
import fc from "fast-check";
import { DataType, fromColumns, struct, WeftError } from "../../mod.ts";
import { murmur128 } from "./murmur.ts";
import { THROUGH_BUFFER } from "../../src/host/byte_text.ts";
import { assert, assertAlmostEquals, assertEquals, assertRejects } from "../support/assert.ts";
import { agreesWithDuckDb, c, fn, valuesOf } from "./harness.ts";

const { x, j } = c;
const utf8 = (text) => new TextEncoder().encode(text);
const BYTES = [
  null,
  Uint8Array.of(),
  Uint8Array.of(0, 255, 16),
  utf8("héllo 😀"),
  new Uint8Array(300).fill(65),
];

agreesWithDuckDb("bytes", { x: ["BLOB", BYTES] }, [
  [x.binary.length(), "octet_length(x)"],
  [x.binary.toHex(), "lower(hex(x))"],
  [x.binary.toBase64(), "base64(x)"],
  [x.binary.toHex().str.fromHex(), "x"],
  [x.binary.toBase64().str.fromBase64(), "x"],
  [x.binary.slice(1, -1), "x[2:-2]"],
  [x.binary.concat(x), "x || x"],
  [x.binary.toText("utf-8", { strict: false }), "try(decode(x))"],
  [x.tryCast(String), "try(decode(x))"],
  [x.binary.startsWith(Uint8Array.of(0)), "hex(x) like '00%'"],
  [x.binary.contains(Uint8Array.of(255, 16)), "hex(x) like '%FF10%'"],
  ...["md5", "sha1", "sha256"].map((name) => [x.binary[name](), `${name}(x)`]),
  ...["gzip", "zlib", "deflate", "brotli", "zstd"].map((
    codec,
  ) => [x.binary.compress(codec).binary.decompress(codec), `x /* ${codec} */`]),
]);

test("compression is the usual gzip, and bad input raises or gives null", async () => {
  const [packed] = await valuesOf(x.binary.compress("gzip"), ["é"]);
  assertEquals(String(gunzipSync(packed)), "é");
  const inputs = [new Uint8Array(gzipSync("a")), utf8("not gzip")];
  assertEquals(await valuesOf(x.binary.decompress("gzip", { strict: false }), inputs), [
    utf8("a"),
    null,
  ]);
  assertEquals(await valuesOf(x.binary.guessMimeType(), inputs), ["application/gzip", null]);
  await assertRejects(
    () => valuesOf(x.binary.decompress("gzip"), inputs),
    WeftError,
    "strict: false",
  );
  await assertRejects(() => valuesOf(x.str.fromHex(), ["0g"]), WeftError, '"0g"');
  assertEquals(await valuesOf(x.binary.toText("latin1"), [Uint8Array.of(0xe9)]), ["é"]);
  assertEquals(
    await valuesOf(x.binary.hammingDistance(Uint8Array.of(1, 255)), [
      Uint8Array.of(0, 15),
      utf8("a"),
    ]),
    [5, null],
  );
});

const DOCUMENTS = [
  null,
  "null",
  "[]",
  '"a"',
  '{"a":{"b c":[1,{"d":"é\\n\\"]"},null]},"n":9223372036854775807,"s":"x,y:{"}',
  '{"a":null,"n":-1,"s":""}',
  '[[1,2],"b",{"a":3}]',
];

agreesWithDuckDb("JSON", { j: ["VARCHAR", DOCUMENTS] }, [
  ...["$", "$.a", '$.a."b c"[1].d', '$.a."b c"[#-1]', "$.n", "$.s", "$[0][1]", "$[9]"].flatMap((
    path,
  ) => [
    [j.json.get(path), `json_extract(j, '${path}')::varchar`],
    [j.json.getText(path), `json_extract_string(j, '${path}')`],
  ]),
  [fn("jsonExtract", j, 1), "json_extract(j, 1)::varchar"],
  [j.json.arrayLength(), "if(j[1] = '[', json_array_length(j), null)"],
  [j.json.keys(), "if(j[1] = '{', json_keys(j), null)"],
  [j.str.left(-1).json.isValid(), "json_valid(left(j, -1))"],
  [
    j.json.decode({ n: "BIGINT", s: String, z: Number }, { strict: false }),
    `if(j[1] = '{', json_transform(j, '{"n":"BIGINT","s":"VARCHAR","z":"DOUBLE"}'), null)`,
  ],
]);

test("JSON keeps every digit, and refuses what does not fit", async () => {
  const type = {
    price: "DECIMAL(30,2)",
    day: "DATE",
    raw: Uint8Array,
    tags: DataType.map("INT", [Boolean]),
  };
  const json =
    '{"price":12345678901234567890.25,"day":"2024-02-29","raw":"AP8=","tags":{"1":[true,null]}}';
  assertEquals(await valuesOf(x.json.decode(type).toJsonText(), [json]), [json]);
  assertEquals(await valuesOf(x.json.get("a[0]"), [' { "a" : [ 1.50 ] } ']), ["1.50"]);
  await assertRejects(() => valuesOf(x.json.get("$"), ["{"]), WeftError, '"{" in x is no JSON');
  await assertRejects(() => valuesOf(x.json.decode("INT"), ["1.5"]), WeftError, "1.5 does not fit");
  await assertRejects(() => valuesOf(x.json.get("$.a[*]"), ["{}"]), WeftError, "no JSON path");
});

test("the hash is MurmurHash3, by SMHasher's verification value", () => {
  const hashes = new Int32Array(4 * 256);
  const key = Uint8Array.from({ length: 256 }, (_, i) => i);
  for (let i = 0; i < 256; i++) {
    murmur128(hashes.subarray(4 * i, 4 * i + 4).fill(256 - i), key, 0, i);
  }
  const final = new Int32Array(4);
  murmur128(final, new Uint8Array(hashes.buffer), 0, hashes.byteLength);
  assertEquals(final[0] >>> 0, 0xb3ece62a);
});

test("equal values hash alike, and others do not", async () => {
  assertEquals(
    await valuesOf(x.hash(), [1, -5, null], "TINYINT"),
    await valuesOf(x.hash(), [1, -5, null]),
  );
  assertEquals(
    await valuesOf(x.hash(), [-0, NaN], Number),
    await valuesOf(x.hash(), [0, -NaN], "REAL"),
  );
  const texts = [null, "", "\0", "a", "a\0"];
  const hashes = [];
  for (const hash of [x.hash(), x.hash({ seed: 1 }), struct(x).hash()]) {
    hashes.push(...await valuesOf(hash, texts));
  }
  assertEquals(new Set(hashes).size, 15);
});

test("MinHash estimates Jaccard similarity, and SimHash keeps similar texts close", async () => {
  const words = (from, to) => Array.from({ length: to - from }, (_, i) => `wörd${from + i}`);
  const others = [
    words(0, 101).join(" \n"),
    words(50, 151).join(" "),
    words(200, 301).join(" "),
    "",
    null,
  ];
  const signature = (column) => column.str.minhash({ numHashes: 2048, ngramSize: 2 });
  const frame = fromColumns({ x: others, j: others.map(() => words(0, 101).join(" ")) });
  const { x: shares } = await frame.select(signature(x).vector.matchingShare(signature(j)))
    .toColumns();
  assertAlmostEquals(shares[1], 50 / 150, 0.04);
  assertEquals(shares.toSpliced(1, 1), [1, 0, 0, null]);

  const sentence =
    "the quick brown fox jumps over the lazy dog and runs far away into the dark woods";
  const texts = [
    sentence,
    sentence.replace("dog", "cat"),
    "nothing here is like that other one at all",
  ];
  const [first] = await valuesOf(x.str.simhash(), texts);
  const [same, near, far] = await valuesOf(x.str.simhash().bitwiseXor(first).bitCount(), texts);
  assert(same === 0 && near < 16 && far > 20, `${near} and ${far} bits differ.`);
});

test("the hexadecimal and Base64 that Node uses agree with the built-in methods", () => {
  const outcome = (decode) => {
    try {
      return decode();
    } catch {
      return "refused";
    }
  };
  const texts = fc.string({ unit: fc.constantFrom(..."0aF9gQ+/= \n-é"), maxLength: 9 });
  fc.assert(
    fc.property(fc.uint8Array(), texts, (bytes, text) => {
      const view = bytes.subarray(1);
      assertEquals(THROUGH_BUFFER.toHex(view), view.toHex());
      assertEquals(THROUGH_BUFFER.toBase64(view), view.toBase64());
      for (const name of ["fromHex", "fromBase64"]) {
        assertEquals(
          outcome(() => THROUGH_BUFFER[name](text)),
          outcome(() => Uint8Array[name](text)),
          text,
        );
      }
    }),
    { numRuns: 2000 },
  );
});
