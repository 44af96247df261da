// A top-N of wide rows in Parquet finds its bound from the keys, and then reads the rows up to it.
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { test } from "node:test";
import { col, DataType, readParquet } from "../../mod.ts";
import { assert, assertEquals, assertRejects } from "../support/assert.ts";
import { duckDb, duckRows } from "../support/duckdb.ts";
import { temporaryFolder } from "../support/programs.ts";
import { sessionWith } from "../support/settings.ts";

const PAYLOAD = Array.from({ length: 8 }, (_, n) => `'p' || (i % ${n + 2}) as p${n}`);
const KEYS = `(hash(i) % 3)::int few, if(i % 30000 = 7, null, hash(i) % 50000)::int rare,
  if(i % 2 = 0, null, i % 5 = 0) flag, 'n' || (hash(i) % 9000) as label, (i % 977 / 10)::decimal(9, 1) price,
  ['nan', '-0.0', '0.0', null][1 + i % 4]::double odd, if(i = 99000, 'x', '1') digit`;

async function writeRows(path, keys = KEYS, options = "") {
  await (await duckDb()).run(
    `copy (select i id, ${keys}, ${PAYLOAD} from range(102400) t(i))
    to '${path}' (row_group_size 20480 ${options})`,
  );
}

async function scanCount(frame) {
  const steps = await (await frame.profile()).toRows();
  return steps.filter(({ operator }) => operator.includes("Scan")).length;
}

test("two passes give the rows of a stable sort, with ties, nulls, NaN and zeros", async () => {
  using folder = temporaryFolder();
  using _ = sessionWith({ threads: 2, forceWorkers: true });
  const path = folder.at("rows.parquet");
  await writeRows(path);
  const rows = (await readParquet(path)).where(col("id").ne(7)).rename({ few: "kind" });
  const keys = ["kind", "rare", "label", "odd rare", "flag odd price"];
  for (const by of keys.map((names) => names.split(" "))) {
    assertEquals(await scanCount(rows.sort(by).limit(6)), 2);
    for (const desc of [false, true]) {
      for (const nullsFirst of [false, true]) {
        const order = by.map((key) =>
          `${key} ${desc ? "desc" : "asc"} nulls ${nullsFirst ? "first" : "last"}`
        );
        const expected = await duckRows(
          `select id, p7 from (select *, few kind from '${path}') where id <> 7
          order by ${order}, id limit 6`,
        );
        const top = await rows.sort(by, { desc, nullsFirst }).limit(6).toRows();
        assertEquals(top.map(({ id, p7 }) => ({ id, p7 })), expected, order.join());
      }
    }
  }
  const idsBelow = async (end) =>
    (await rows.where(col("id").lt(end)).sort("id", { desc: true }).limit(6).toColumns()).id;
  assertEquals(await idsBelow(3), [2, 1, 0]);
  assertEquals(await idsBelow(0), []);
});

test("narrow rows, a filter of text and a cast that can fail keep to one pass", async () => {
  using folder = temporaryFolder();
  await writeRows(folder.at("rows.parquet"));
  const rows = await readParquet(folder.at("rows.parquet"));
  const top = (frame) => frame.sort("rare").limit(3);
  assertEquals(await scanCount(top(rows.select("id", "rare"))), 1);
  assertEquals(await scanCount(top(rows.where(col("label").str.contains("77")))), 1);
  const failing = rows.where(col("digit").cast(DataType.int32()).eq(1));
  await assertRejects(() => top(failing).toRows(), Error, "x");
});

test("a file that changes unnoticed between the passes gives the rows of one version", async () => {
  using folder = temporaryFolder();
  using _ = sessionWith({ threads: 1 });
  const versions = [];
  for (const key of ["i + 1000000 k", "i + 2000000 k"]) {
    await writeRows(folder.at("rows.parquet"), key, ", compression uncompressed");
    versions.push(readFileSync(folder.at("rows.parquet")));
  }
  assertEquals(versions[0].length, versions[1].length);
  // Each pass starts by reading the footer. The server gives no tag or date that would show a change.
  let footersLeft = Infinity;
  const server = createServer((request, response) => {
    const size = versions[0].length;
    const [, from, to] = /(\d*)-(\d*)/.exec(request.headers.range ?? "0-");
    const start = from ? Number(from) : Math.max(0, size - Number(to));
    const end = from && to ? Math.min(size, Number(to) + 1) : size;
    if (end === size) footersLeft--;
    response.writeHead(206, {
      "content-range": `bytes ${start}-${end - 1}/${size}`,
      "content-length": end - start,
    });
    response.end(versions[footersLeft < 0 ? 1 : 0].subarray(start, end));
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  try {
    const rows = await readParquet(`http://127.0.0.1:${server.address().port}/rows.parquet`);
    footersLeft = 1;
    assertEquals((await rows.sort("k").limit(2).toColumns()).k, [2_000_000, 2_000_001]);
    assert(footersLeft < -1, "the query should have started a third scan");
  } finally {
    server.closeAllConnections();
    server.close();
  }
});
