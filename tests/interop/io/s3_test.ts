// S3's protocol, against moto on loopback.
import { writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { after, test } from "node:test";
import { inspect } from "node:util";
import { col, fromColumns, fromGlobPath, func, readCsv, readParquet } from "../../../mod.ts";
import { assertRefuses, THREAD_SETTINGS } from "../../io/support.ts";
import { assert, assertEquals, assertMatch } from "../../support/assert.ts";
import { checked, runScript, temporaryFolder, WEFT } from "../../support/programs.ts";
import { sessionWith } from "../../support/settings.ts";
import { ask, bucket, KEYS, stopS3 } from "./moto.ts";

after(stopS3);

/** Stands before moto. `intercept` sees each request, and gives true if it has answered. */
async function proxyOf({ s3 }, intercept) {
  const server = createServer(async (request, response) => {
    const body = Buffer.concat(await Array.fromAsync(request));
    if (intercept(request, response)) return;
    const { method, headers: { range, authorization } } = request;
    const headers = Object.entries({ range, authorization }).filter(([, value]) => value);
    const reply = await fetch(s3.endpoint + request.url, {
      method,
      headers,
      body: body.length ? body : null,
    });
    response.writeHead(reply.status, Object.fromEntries(reply.headers)).end(await reply.bytes());
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  return {
    io: { s3: { ...s3, endpoint: `http://127.0.0.1:${server.address().port}` } },
    [Symbol.dispose]: () => (server.close(), server.closeAllConnections()),
  };
}

const large = () =>
  fromColumns({ n: Array.from({ length: 20_000 }, (_, i) => `${i}`.padEnd(1000, "x")) });

test("s3: partitions with odd names are written, filtered and overwritten", async () => {
  const io = await bucket("parts");
  const columns = { n: [1, 2, 3], k: ["a b+c", "é&<", "../x"] };
  for (const settings of Object.values(THREAD_SETTINGS)) {
    using _session = sessionWith(settings);
    await fromColumns(columns).writeParquet("s3://parts/my table", {
      io,
      partitionBy: "k",
      mode: "overwrite",
    });
    const frame = await readParquet("s3://parts/my table", { io });
    assertEquals(await frame.sort("n").toColumns(), columns);
    assertEquals(await frame.where(col("k").eq("é&<")).select("n").toRows(), [{ n: 2 }]);
    assertEquals(await (await readParquet("s3://parts/my*/k=a*/*.parquet", { io })).countRows(), 1);
    assert(!(frame.explain({ all: true }) + inspect(frame)).includes(KEYS.secretAccessKey));
  }
  const again = fromColumns(columns).writeParquet("s3://parts/my table", { io, mode: "error" });
  await assertRefuses(() => again, "already holds data");
});

test("s3: a listing goes on over its pages", async () => {
  const io = await bucket("pages");
  const n = Array.from({ length: 25 }, (_, i) => i);
  await fromColumns({ n, k: n }).writeCsv("s3://pages/t", { io, partitionBy: "k" });
  let pages = 0;
  using proxy = await proxyOf(io, (request) => {
    if (request.url.includes("list-type") && ++pages) request.url += "&max-keys=10";
  });
  assertEquals(await (await fromGlobPath("s3://pages/t/**", { io: proxy.io })).countRows(), 25);
  assert(pages >= 3);
});

test("s3: a large file goes up in parts, and a part that fails is sent again", async () => {
  const io = await bucket("large");
  const parts = [];
  using proxy = await proxyOf(io, (request, response) => {
    const number = /partNumber=(\d+)/.exec(request.url)?.[1];
    if (number && parts.push(number) === 1) return response.writeHead(503).end();
  });
  await large().writeCsv("s3://large/a.csv", { io: proxy.io });
  assertEquals(parts.toSorted(), [parts[0], "1", "2", "3"].sort());
  assertEquals(
    await (await readCsv("s3://large/a.csv", { io })).toColumns(),
    await large().toColumns(),
  );
});

test("s3: a write that fails leaves the old object, and no unfinished upload", async () => {
  using _session = sessionWith({ batchSize: 1000 });
  const io = await bucket("failing");
  await fromColumns({ n: [1] }).writeCsv("s3://failing/a.csv", { io });
  const stop = func((text) => text.startsWith("19999") ? 0 : text, { returns: String });
  await assertRefuses(() => large().select(stop(col("n"))).writeCsv("s3://failing/a.csv", { io }));
  assertEquals(await (await readCsv("s3://failing/a.csv", { io })).toRows(), [{ n: 1 }]);
  const uploads = await ask(`${io.s3.endpoint}/failing?uploads`);
  assert(uploads.includes("ListMultipartUploadsResult") && !uploads.includes("<Upload>"), uploads);
});

test("s3: keys come from the options, the environment or a profile, or are left out", async () => {
  const { s3: { endpoint } } = await bucket("keys");
  const headers = { "x-amz-acl": "public-read", "content-type": "text/csv" };
  await ask(`${endpoint}/keys/a.csv`, { method: "PUT", body: "n\n1\n", headers });
  using folder = temporaryFolder();
  writeFileSync(
    folder.at("credentials"),
    "[work]\naws_access_key_id = PROFILE\naws_secret_access_key = s\n",
  );
  const source = `import { readCsv } from ${WEFT};
    const send = fetch;
    let key;
    globalThis.fetch = (url, options) => {
      key = new Headers(options.headers).get("authorization")?.match(/Credential=(\\w+)/)[1];
      return send(url, options);
    };
    const given = { accessKeyId: "OPTION", secretAccessKey: "s" };
    for (const s3 of [given, {}, { profile: "work" }, { anonymous: true }]) {
      console.log(await (await readCsv("s3://keys/a.csv", { io: { s3 } })).countRows(), key);
    }`;
  const env = {
    AWS_ENDPOINT_URL_S3: endpoint,
    AWS_ACCESS_KEY_ID: "VARIABLE",
    AWS_SECRET_ACCESS_KEY: "s",
    AWS_PROFILE: "",
    AWS_SHARED_CREDENTIALS_FILE: folder.at("credentials"),
    AWS_CONFIG_FILE: folder.at("none"),
  };
  assertEquals(
    checked(runScript(source, { env })),
    "1 OPTION\n1 VARIABLE\n1 PROFILE\n1 undefined\n",
  );
});

test("s3: errors say what to check, and hold no credential", async () => {
  const io = await bucket("errors");
  await assertRefuses(
    () => readCsv("s3://errors/none.csv", { io }),
    "s3://errors/none.csv",
    "does not exist",
  );
  await assertRefuses(() => readCsv("s3://absent/a.csv", { io }), "NoSuchBucket");
  using proxy = await proxyOf(
    io,
    (request, response) =>
      response.writeHead(403).end(
        `<Error><Code>AccessDenied</Code>${request.headers.authorization}</Error>`,
      ),
  );
  const error = await assertRefuses(() => readCsv("s3://errors/a.csv", { io: proxy.io }));
  assertMatch(error.message, /403.*Check the credentials/);
  assert(!/TESTKEY|very-secret/.test(inspect(error)));
});
