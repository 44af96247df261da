// Answers that S3 and its likes are documented to give, from a bucket that a test scripts.
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { fromColumns, readCsv } from "../../mod.ts";
import { assertEquals } from "../support/assert.ts";
import { assertRefuses, serve } from "./support.ts";

const md5 = (bytes, form) => createHash("md5").update(bytes).digest(form);
const refusal = (status, code) => ({ status, body: `<Error><Code>${code}</Code></Error>` });

/** It keeps no metadata. `special` may answer a request; `usual` does what it asks. */
async function bucket(contents, special = (_request, usual) => usual()) {
  const objects = new Map(Object.entries(contents).map(([key, one]) => [key, Buffer.from(one)]));
  const usual = ({ method, key, query, headers, body }) => {
    if (query.has("list-type")) {
      const entries = [...objects].filter(([name]) => name.startsWith(query.get("prefix")))
        .map(([name, { length }]) =>
          `<Contents><Key>${name}</Key><Size>${length}</Size></Contents>`
        );
      return { body: `<ListBucketResult>${entries.join("")}</ListBucketResult>` };
    }
    if (method === "PUT" && headers["if-none-match"] && objects.has(key)) {
      return refusal(412, "PreconditionFailed");
    }
    if (method === "PUT") objects.set(key, body);
    const bytes = objects.get(key);
    if (!bytes) return refusal(404, "NoSuchKey");
    const own = {
      etag: `"${md5(bytes, "hex")}"`,
      ...bytes[0] === 0x1f && { "content-encoding": "gzip" },
    };
    if (method === "PUT") return { headers: { etag: own.etag } };
    const [, start, last] = /(\d+)-(\d+)/.exec(headers.range ?? "") ?? [];
    if (!start) return { headers: own, body: bytes };
    const part = bytes.subarray(+start, +last + 1);
    const range = `bytes ${start}-${+start + part.length - 1}/${bytes.length}`;
    return { status: 206, headers: { ...own, "content-range": range }, body: part };
  };
  const server = await serve(async (incoming, response) => {
    const { pathname, searchParams: query } = new URL(incoming.url, "http://localhost");
    const body = Buffer.concat(await Array.fromAsync(incoming));
    const request = {
      method: incoming.method,
      headers: incoming.headers,
      key: pathname.slice(3),
      query,
      body,
    };
    const { status = 200, headers, body: sent = "" } = special(request, () => usual(request));
    response.writeHead(status, { ...headers, "content-length": Buffer.byteLength(sent) }).end(sent);
  });
  const s3 = { endpoint: server.url, region: "us-east-1", accessKeyId: "a", secretAccessKey: "b" };
  return { ...server, objects, io: { s3, retries: 1 } };
}

const numbersIn = async (path, { io }) => (await (await readCsv(path, { io })).toColumns()).n;
const write = (mode, { io }) => fromColumns({ n: [2] }).writeCsv("s3://b/a.csv", { mode, io });

test("s3: a write knows its own object, though the answers were errors", async () => {
  for (const failures of [1, Infinity]) {
    let count = 0;
    await using store = await bucket({}, ({ method }, usual) => {
      const reply = usual();
      return method === "PUT" && count++ < failures ? refusal(500, "InternalError") : reply;
    });
    await write("error", store);
    assertEquals(await numbersIn("s3://b/a.csv", store), [2]);
  }
});

test("s3: a write does not take another's object for its own", async () => {
  await using store = await bucket({}, ({ method }, usual) => {
    if (method !== "PUT" || store.objects.has("a.csv")) return usual();
    store.objects.set("a.csv", Buffer.from("n\n3\n"));
    return refusal(500, "InternalError");
  });
  assertEquals(
    (await assertRefuses(() => write("error", store), "already holds")).reason,
    "conflict",
  );
});

test("s3: uploads carry the checksum that Object Lock needs", async () => {
  await using store = await bucket(
    {},
    ({ method, headers, body }, usual) =>
      method === "PUT" && headers["content-md5"] !== md5(body, "base64")
        ? refusal(400, "InvalidRequest")
        : usual(),
  );
  await write("overwrite", store);
  assertEquals(await numbersIn("s3://b/a.csv", store), [2]);
});

test("s3: objects with a Content-Encoding are read from a folder", async () => {
  await using store = await bucket({ "t/a.csv": gzipSync("n\n1\n"), "t/b.csv": "n\n2\n" });
  assertEquals(await numbersIn("s3://b/t", store), [1, 2]);
});

test("s3: a glob lists only the keys that start as it does", async () => {
  const prefixes = new Set();
  await using store = await bucket(
    { "sales-1.csv": "n\n1\n", "other.csv": "n\n2\n" },
    ({ query }, usual) => (query.has("prefix") && prefixes.add(query.get("prefix")), usual()),
  );
  assertEquals(await numbersIn("s3://b/sales-*.csv", store), [1]);
  assertEquals([...prefixes].sort(), [".weft-", "sales-", "sales-*.csv/"]);
});

test("s3: an error gives its cause, though an answer to HEAD has none", async () => {
  const causes = [[400, "ExpiredToken", "expired"], [403, "InvalidObjectState", "archived"], [
    403,
    "InvalidAccessKeyId",
    "key id",
  ]];
  for (const [status, code, advice] of causes) {
    await using store = await bucket(
      {},
      ({ query }, usual) => query.has("list-type") ? usual() : refusal(status, code),
    );
    await assertRefuses(() => numbersIn("s3://b/a.csv", store), code, advice);
  }
});
