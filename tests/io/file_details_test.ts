// Small points of the formats, which other programs' files and readers depend on.
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import {
  col,
  DataType as T,
  fromColumns,
  range,
  readCsv,
  readIpc,
  readParquet,
  WeftError,
} from "../../mod.ts";
import { CHUNK, CHUNK_METADATA, FILE, ROW_GROUP } from "../../src/io/formats/parquet/footer.ts";
import { STATISTICS } from "../../src/io/formats/parquet/statistics.ts";
import { Cursor, readStruct } from "../../src/io/formats/parquet/thrift.ts";
import { assert, assertEquals, assertStringIncludes } from "../support/assert.ts";
import { duckRows } from "../support/duckdb.ts";
import { temporaryFolder } from "../support/programs.ts";
import { assertRefuses, folderWith, listening } from "./support.ts";
import { joinBytes } from "./text_harness.ts";

const varint = (n) => n < 128 ? [n] : [n & 127 | 128, ...varint(n >> 7)];

/** A Parquet file's pages, its footer, and the metadata of its chunks. */
function partsOf(path) {
  const bytes = readFileSync(path);
  const start = bytes.length - 8 - bytes.readUInt32LE(bytes.length - 8);
  const footer = bytes.subarray(start, -8);
  const chunks = readStruct(new Cursor(footer)).structs(FILE.rowGroups).flatMap((group) =>
    group.structs(ROW_GROUP.chunks)
  );
  return {
    pages: bytes.subarray(0, start),
    footer,
    chunks: chunks.map((one) => one.struct(CHUNK.metadata)),
  };
}

test("parquet: a footer may give the stored size for the expanded one, as parquetjs does", async () => {
  using folder = temporaryFolder();
  const table = range(0, 5000).select(col("id").cast(String).str.repeat(20));
  for (const compression of ["snappy", "gzip", "brotli"]) {
    await table.writeParquet(folder.at("a.parquet"), { compression });
    const { pages, footer, chunks: [chunk] } = partsOf(folder.at("a.parquet"));
    const [expanded, stored] = [CHUNK_METADATA.expandedBytes, CHUNK_METADATA.sizeBytes]
      .map((id) => varint(2 * chunk.count(id)));
    const at = footer.indexOf(Uint8Array.from(expanded));
    const changed = joinBytes(
      footer.subarray(0, at),
      stored,
      footer.subarray(at + expanded.length),
    );
    const file = joinBytes(pages, changed, Uint32Array.of(changed.length).buffer, "PAR1");
    assertEquals(await (await readParquet(file)).toColumns(), await table.toColumns());
  }
});

test("parquet: field ids are kept, and times have their older annotations and a chosen unit", async () => {
  using folder = temporaryFolder();
  const [theirs, ours] = [folder.at("theirs.parquet"), folder.at("ours.parquet")];
  await duckRows(
    `copy (select {x: '1969-12-31 23:59:59.123456789'::timestamp_ns} s, '10:00'::time t)
    to '${theirs}' (field_ids {s: {__duckdb_field_id: 7, x: 8}, t: 9})`,
  );
  await (await readParquet(theirs)).writeParquet(ours, { timestampUnit: "us" });
  const schema = await duckRows(
    `select name, field_id::int id, converted_type from parquet_schema('${ours}') offset 1`,
  );
  assertEquals(schema.map(Object.values), [["s", 7, null], ["x", 8, "TIMESTAMP_MICROS"], [
    "t",
    9,
    "TIME_MICROS",
  ]]);
  assertEquals(await duckRows(`select s.x::varchar x from '${ours}'`), [{
    x: "1969-12-31 23:59:59.123456",
  }]);
});

test("parquet: the statistics of floats count NaN", async () => {
  using folder = temporaryFolder();
  await fromColumns({ a: [NaN, null, 1, NaN], b: [1.5, 1.5, 1.5, 1.5], c: [..."abcd"] })
    .writeParquet(folder.at("a.parquet"));
  const statistics = partsOf(folder.at("a.parquet")).chunks.map((one) =>
    one.struct(CHUNK_METADATA.statistics)
  );
  assertEquals(statistics.map((one) => one.int(STATISTICS.nans)), [2, 0, undefined]);
});

test("gzip: only zeros may follow the last member", async () => {
  const [first, second] = [gzipSync("n\n1\n"), gzipSync("2\n")];
  for (const gap of [1, 9, 3 << 20]) {
    const padded = joinBytes(first, new Uint8Array(gap));
    assertEquals(await (await readCsv(padded)).toColumns(), { n: [1] });
    for (const rest of [second, second.subarray(1)]) {
      await assertRefuses(() => readCsv(joinBytes(padded, rest)), "damaged gzip");
    }
  }
});

test("ipc: whichever byte is damaged, an error names the file", async () => {
  using folder = temporaryFolder();
  const schema = {
    d: T.decimal128(9, 2),
    e: T.embedding(T.float32(), 1),
    t: T.timestamp("us", "UTC"),
  };
  await fromColumns({ d: ["1"], e: [[1]], t: [new Date(0)] }, { schema }).writeIpc(
    folder.at("a.arrows"),
  );
  const sound = readFileSync(folder.at("a.arrows"));
  let refusals = 0;
  for (let at = 0; at < 8 + sound.readUInt32LE(4); at++) {
    const file = new File([Buffer.from(sound).fill(sound[at] ^ 0x55, at, at + 1)], "named");
    await readIpc(file).catch((error) => {
      assert(error instanceof WeftError, error);
      assertStringIncludes(error.message, "named");
      refusals++;
    });
  }
  assert(refusals > 20);
});

test("no control character of a name, a value or a path reaches the terminal", async () => {
  const odd = "a\x1b[2J\x9b\u202e\u2066\x7f";
  using folder = folderWith({ [`${odd}/a.csv`]: `${odd},k\n1,x\n2,y\n${odd},z\n` });
  const [frame, warnings] = await listening(() => readCsv(folder.path));
  const nested = fromColumns({ s: [{ [odd]: 1 }] });
  const errors = [
    await assertRefuses(() => frame.select(col(odd).cast("INT")).toRows()),
    await assertRefuses(() => frame.select("none")),
    await assertRefuses(() => readCsv(folder.at(odd, "none.csv"))),
  ];
  const plan = frame.where(col(odd).eq(odd)).explain({ all: true });
  for (
    const text of [`${frame.schema}`, `${nested.schema}`, plan, warnings[0], ...errors.map(String)]
  ) {
    assertStringIncludes(text, "\\u202e");
    assert([...odd].slice(1).every((char) => "[2J".includes(char) || !text.includes(char)), text);
  }
});
