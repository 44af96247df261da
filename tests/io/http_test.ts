import { readFileSync } from "node:fs";
import { test } from "node:test";
import { inspect } from "node:util";
import { gzipSync } from "node:zlib";
import { col, fromColumns, readCsv, readParquet } from "../../mod.ts";
import { assert, assertEquals } from "../support/assert.ts";
import { temporaryFolder } from "../support/programs.ts";
import { sessionWith } from "../support/settings.ts";
import { assertRefuses, serve, THREAD_SETTINGS } from "./support.ts";

const ROWS = 50_000;
const CSV = Buffer.from(`n\n${Array.from({ length: ROWS }, (_, i) => i).join("\n")}\n`);
const TOTAL = [{ n: ROWS * (ROWS - 1) / 2 }];

const totalOf = async (url, io) => await (await readCsv(url, { io })).agg(col("n").sum()).toRows();

/** Starts the reply to a range request, and gives its body. */
function rangeOf(bytes, request, response, etag = '"1"') {
  const [start, last] = /(\d+)-(\d+)/.exec(request.headers.range).slice(1).map(Number);
  const body = bytes.subarray(start, last + 1);
  response.writeHead(206, {
    "content-range": `bytes ${start}-${start + body.length - 1}/${bytes.length}`,
    "content-length": body.length,
    etag,
  });
  return body;
}

test("http: only the needed ranges of a Parquet file are fetched", async () => {
  using folder = temporaryFolder();
  const n = Array.from({ length: 200_000 }, (_, i) => i);
  await fromColumns({ n, other: n }).writeParquet(folder.at("a.parquet"), {
    rowGroupSize: 20_000,
    compression: "none",
  });
  const file = readFileSync(folder.at("a.parquet"));
  let sentBytes;
  await using server = await serve((request, response) => {
    const body = rangeOf(file, request, response);
    sentBytes += body.length;
    response.end(body);
  });
  for (const settings of Object.values(THREAD_SETTINGS)) {
    using _session = sessionWith({ ...settings, batchSize: 1000 });
    sentBytes = 0;
    const frame = await readParquet(`${server.url}/a.parquet`);
    assertEquals(await frame.where(col("n").eq(123_456)).select("n").toRows(), [{ n: 123_456 }]);
    assert(sentBytes < file.length / 8, `${sentBytes} of ${file.length} bytes were sent`);
  }
});

test("http: a server without Range or HEAD is asked once, even if it compresses", async () => {
  await using server = await serve((request, response) => {
    if (request.method !== "GET") response.writeHead(405).end();
    else if (request.url === "/plain") response.end(CSV);
    else response.writeHead(200, { "content-encoding": "gzip" }).end(gzipSync(CSV));
  });
  assertEquals(await totalOf(`${server.url}/plain`), TOTAL);
  assertEquals(await totalOf(`${server.url}/packed`), TOTAL);
  assertEquals(server.requests.length, 2);
});

test("http: 429, 5xx, silence and lost connections are retried", async () => {
  await using server = await serve((request, response, number) => {
    if (number === 1) return response.writeHead(429).end();
    if (number === 3) return response.writeHead(503).end();
    if (number === 5) return;
    if (number === 8) return request.socket.destroy();
    const body = rangeOf(CSV, request, response);
    if (number !== 6) response.end(body);
    else response.write(body.subarray(0, 1000), () => request.socket.destroy());
  });
  assertEquals(await totalOf(`${server.url}/a.csv`, { timeoutMs: 500 }), TOTAL);
  assert(server.requests.length > 8);
});

test("http: lasting faults end in an error that holds no credential", async () => {
  await using server = await serve((request, response) => {
    const status = Number(request.url.slice(1, 4));
    if (status) response.writeHead(status, { location: request.url }).end();
  });
  const faults = [
    ["500", "answered 500 (2 attempts)", 2],
    ["404", "no such file", 1],
    ["403", "io.http.headers", 1],
    ["302", "redirects do not end", 11],
    ["silent", "silent for 300 ms", 2],
  ];
  for (const [path, message, requests] of faults) {
    const url = `${server.url.replace("//", "//me:secret@")}/${path}?token=secret`;
    const io = {
      retries: 1,
      timeoutMs: path === "silent" ? 300 : 30_000,
      http: { headers: { "x-key": "secret" } },
    };
    const error = await assertRefuses(() => readCsv(url, { io }), `${server.url}/${path}`, message);
    assert(!inspect(error).includes("secret"));
    assertEquals(server.requests.splice(0).length, requests);
  }
});

test("http: credentials reach neither another origin nor the plan", async () => {
  await using other = await serve((request, response) =>
    response.end(rangeOf(CSV, request, response))
  );
  await using first = await serve((_, response) =>
    response.writeHead(302, { location: `${other.url}/b.csv` }).end()
  );
  const url = `${first.url.replace("//", "//me:secret@")}/a.csv?token=secret`;
  const frame = await readCsv(url, {
    io: { http: { headers: { "x-key": "secret" } } },
    filePathColumn: "path",
  });
  const shown = [
    frame.explain({ all: true }),
    inspect(frame),
    inspect(await frame.limit(1).toRows()),
  ];
  assert(!shown.join().includes("secret"));
  const credentials = ({ headers }) => [headers["x-key"], headers.authorization];
  for (const request of first.requests) {
    assertEquals(credentials(request), ["secret", `Basic ${btoa("me:secret")}`]);
  }
  for (const request of other.requests) assertEquals(credentials(request), [undefined, undefined]);
});

test("http: a file that is replaced between requests is an error", async () => {
  let etag = '"1"';
  await using server = await serve((request, response) =>
    response.end(rangeOf(CSV, request, response, etag))
  );
  const frame = await readCsv(`${server.url}/a.csv`);
  etag = '"2"';
  await assertRefuses(() => frame.toRows(), "has changed since");
});

test("http: a change shows by a weak tag or by the date, too", async () => {
  const dates = ["Mon, 01 Jan 2024 00:00:00 GMT", "Tue, 02 Jan 2024 00:00:00 GMT"];
  const changes = [
    (state) => ({ etag: `W/"${state}"` }),
    (state) => ({ "last-modified": dates[state] }),
    (state) => ({ "etag": 'W/"same"', "last-modified": dates[state] }),
  ];
  for (const headersAt of changes) {
    let state = 0;
    await using server = await serve((request, response) => {
      const { etag = "", ...others } = headersAt(state);
      for (const header of Object.entries(others)) response.setHeader(...header);
      response.end(rangeOf(CSV, request, response, etag));
    });
    const frame = await readCsv(`${server.url}/a.csv`);
    assertEquals(await frame.countRows(), ROWS);
    state = 1;
    assertEquals(
      (await assertRefuses(() => frame.toRows(), "has changed since")).reason,
      "changed",
    );
  }
});
