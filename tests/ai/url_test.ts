import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { inspect } from "node:util";
import { gzipSync } from "node:zlib";
import { col, fromColumns, udf, WeftError } from "../../mod.ts";
import { assert, assertEquals, assertRejects, assertThrows } from "../support/assert.ts";
import { temporaryFolder } from "../support/programs.ts";
import { serve, sleep, valuesOf } from "./support.ts";

const x = col("x");
const texts = (urls, options?) => valuesOf(urls, x.url.download(options).cast(String));
const refuses = (url, options, part) => assertRejects(() => texts([url], options), WeftError, part);
const echo = ({ path }, response) => response.end(path);
const redirect = (location) => (_, response) => response.writeHead(302, { location }).end();

test("downloads keep their order, and stay within maxConnections", async () => {
  let [open, most] = [0, 0];
  await using server = await serve(async ({ path }, response, count) => {
    most = Math.max(most, ++open);
    await sleep(count % 3 * 10 + 10);
    open--;
    response.end(path);
  });
  const paths = Array.from({ length: 20 }, (_, i) => i === 3 ? null : `/${i}`);
  const urls = paths.map((path) => path && server.url + path);
  assertEquals(await texts(urls, { maxConnections: 4 }), paths);
  assertEquals([most, server.requests.length], [4, 19]);
});

test("a dead URL is named without its secrets, or is null and costs no other row", async () => {
  await using server = await serve(({ path }, response) =>
    response.writeHead(path.startsWith("/gone") ? 404 : 200).end("ok")
  );
  const dead = `http://me:hunter2@${server.host}/gone.png?token=hunter2`;
  const error = await refuses(dead, {}, `${server.url}/gone.png: the server answered 404`);
  assertEquals([error.code, inspect(error).includes("hunter2")], ["io", false]);
  assertEquals(server.requests.map(({ headers }) => headers.authorization), [
    `Basic ${btoa("me:hunter2")}`,
  ]);
  const urls = [server.url, dead, "http://", "", "ftp://a/b", "/no/such/file", server.url];
  assertEquals(await texts(urls, { onError: "null" }), ["ok", ...Array(5).fill(null), "ok"]);
});

test("a request is repeated after a 503, a cut reply and a silence, and no more", async () => {
  await using server = await serve((_, response, count) => {
    if (count === 1) response.writeHead(503).end();
    if (count === 2) response.writeHead(200, { "content-length": 9 }).write("cut");
    if (count === 2) setTimeout(() => response.destroy(), 20);
    if (count === 4) response.end("whole");
  });
  assertEquals(await texts([server.url], { io: { timeoutMs: 400 } }), ["whole"]);
  await refuses(
    server.url,
    { io: { timeoutMs: 100, retries: 1 } },
    "silent for 100 ms (2 attempts)",
  );
  assertEquals(server.requests.length, 6);
});

test("maxBytes holds for stated, unstated and compressed sizes, and for files", async () => {
  const body = "a".repeat(5000);
  await using server = await serve(({ path }, response) => {
    if (path === "/gzip") response.writeHead(200, { "content-encoding": "gzip" });
    if (path === "/chunked") response.write("");
    response.end(path === "/gzip" ? gzipSync(body) : body);
  });
  using folder = temporaryFolder();
  writeFileSync(folder.at("a"), body);
  const urls = [...["/stated", "/chunked", "/gzip"].map((p) => server.url + p), folder.at("a")];
  for (const url of urls) await refuses(url, { maxBytes: 4999 }, "larger than 4,999 bytes");
  assertEquals(await texts(urls, { maxBytes: 5000 }), Array(4).fill(body));
});

test("allow holds for each row and each redirect", async () => {
  await using other = await serve(echo);
  await using server = await serve(redirect(`${other.url}/moved`));
  using folder = temporaryFolder();
  writeFileSync(folder.at("a"), "local");
  await using toFile = await serve(redirect(pathToFileURL(folder.at("a")).href));
  const allow = { hosts: [server.host] };
  await refuses(other.url, { allow }, `allow.hosts does not include ${other.host}`);
  await refuses(`http://${server.host}@${other.host}/`, { allow }, "does not include");
  await refuses(server.url, { allow }, "it redirects, and allow.hosts does not include");
  await refuses(other.url, { allow: { schemes: ["https"] } }, 'does not include "http"');
  await refuses(other.url, { allow: { hosts: [] } }, "does not include");
  await refuses(
    "s3://bucket/key",
    { allow, io: { s3: { endpoint: other.url } } },
    "include bucket",
  );
  await refuses(folder.at("a"), { allow }, 'files need "file"');
  await refuses(toFile.url, {}, "not an HTTP URL");
  assertEquals(other.requests, []);
  const wide = { hosts: ["127.0.0.1"], schemes: ["http", "file"] };
  assertEquals(await texts([server.url, folder.at("a")], { allow: wide }), ["/moved", "local"]);
});

test("a wildcard covers subdomains and nothing else", async () => {
  await using s3 = await serve(echo);
  const io = { s3: { endpoint: s3.url, anonymous: true } };
  const buckets = ["a.data", "data", "baddata", "a.data.b"].map((name) => `s3://${name}/k`);
  const got = await texts(buckets, { io, allow: { hosts: ["*.data"] }, onError: "null" });
  assertEquals(got, ["/a.data/k", null, null, null]);
});

test("headers go only where they were meant to", async () => {
  await using other = await serve(echo);
  await using server = await serve(redirect(other.url));
  const keys = ({ requests }) => requests.splice(0).map(({ headers }) => headers["x-key"]);
  await texts([server.url, other.url], { headers: { [server.url]: { "x-key": "1" } } });
  assertEquals([keys(server), keys(other)], [["1"], [undefined, undefined]]);
  const io = { http: { headers: { "x-key": "2" } } };
  assertThrows(() => x.url.download({ io }), WeftError, "any host that the column names");
  const options = { io, allow: { hosts: ["127.0.0.1"] } };
  await texts([server.url], options);
  assertEquals([keys(server), keys(other)], [["2"], [undefined]]);
  const plan = fromColumns({ x: ["a"] }).select(x.url.download(options)).explain({ all: true });
  assert(plan.includes("download(x)") && !plan.includes("x-key"));
});

test("a URL's password is not sent again after a redirect has left its origin", async () => {
  await using other = await serve((request, response) =>
    redirect(`${server.url}/back`)(request, response)
  );
  await using server = await serve((request, response) =>
    (request.path === "/back" ? echo : redirect(other.url))(request, response)
  );
  assertEquals(await texts([`http://ada:p%40ss@${server.host}/`]), ["/back"]);
  const sent = [...server.requests, ...other.requests].map(({ headers }) => headers.authorization);
  assertEquals(sent, [`Basic ${btoa("ada:p@ss")}`, undefined, undefined]);
});

test("large values arrive in batches that are bounded by bytes", async () => {
  using folder = temporaryFolder();
  writeFileSync(folder.at("a"), new Uint8Array(4 << 20));
  const batchRows = udf((bytes) => Array(bytes.length).fill(bytes.length), { returns: Number });
  const sizes = await valuesOf(Array(20).fill(folder.at("a")), batchRows(x.url.download()));
  assertEquals([sizes.length, Math.max(...sizes) <= 4], [20, true]);
});

test("upload writes to a folder, or to each row's path", async () => {
  using folder = temporaryFolder();
  const paths = await valuesOf(["one", null, "two"], x.url.upload(folder.at("new")));
  assertEquals(paths.map((path) => path && readFileSync(path, "utf8")), ["one", null, "two"]);
  const own = [folder.at("deep", "a"), folder.at("new"), pathToFileURL(folder.at("b")).href];
  const written = await valuesOf(own, x.cast(Uint8Array).url.upload(x, { onError: "null" }));
  assertEquals(written, [own[0], null, own[2]]);
  assertEquals(await texts(written), written);
});

test("parse gives the parts of the URL standard", async () => {
  const urls = ["HTTPS://u:p@Example.com:8443/a/../b?q=1#top", "s3://bucket/key", "nonsense"];
  const none = { username: null, password: null, port: null, query: null, fragment: null };
  const all = { username: "u", password: "p", port: 8443, query: "q=1", fragment: "top" };
  assertEquals(await valuesOf(urls, x.url.parse({ onError: "null" })), [
    { scheme: "https", host: "example.com", path: "/b", ...all },
    { scheme: "s3", host: "bucket", path: "/key", ...none },
    null,
  ]);
  await assertRejects(() => valuesOf(urls, x.url.parse()), WeftError, '"nonsense" is not a URL');
});

test("wrong options and types are refused at once", () => {
  assertThrows(() => x.url.download({ maxConnection: 1 }), WeftError, "maxConnections");
  assertThrows(() => x.url.download({ allow: { hosts: ["http://a"] } }), WeftError, "no host");
  assertThrows(() => x.url.download({ headers: { key: "a" } }), WeftError, "maps origins");
  assertThrows(() => fromColumns({ x: [1] }).select(x.url.download()), WeftError, "not Int64");
});
