// A stand-in for JSR on loopback. It takes what `deno publish` uploads, and serves it back.
// It is a program of its own, since the tests wait for the commands that they run.

import { createHash } from "node:crypto";
import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, statSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import process from "node:process";
import { buffer } from "node:stream/consumers";

const [folder] = process.argv.slice(2);
const served = new Map();

function unpack(name, version, tarball) {
  mkdirSync(folder, { recursive: true });
  execFileSync("tar", ["-xzf", "-", "-C", folder], { input: tarball, stdio: "pipe" });
  const manifest = {};
  for (const path of readdirSync(folder, { recursive: true })) {
    if (!statSync(join(folder, path)).isFile()) continue;
    const bytes = readFileSync(join(folder, path));
    const checksum = `sha256-${createHash("sha256").update(bytes).digest("hex")}`;
    manifest[`/${path}`] = { size: bytes.length, checksum };
    served.set(`/${name}/${version}/${path}`, bytes);
  }
  const { exports } = JSON.parse(readFileSync(join(folder, "deno.json"), "utf8"));
  served.set(`/${name}/${version}_meta.json`, JSON.stringify({ manifest, exports }));
  served.set(`/${name}/meta.json`, JSON.stringify({ versions: { [version]: {} } }));
}

const server = createServer(async (request, response) => {
  const path = new URL(request.url, "http://localhost").pathname;
  const [, scope, name, version] =
    /^\/api\/scopes\/([^/]+)\/packages\/([^/]+)(?:\/versions\/([^/]+))?$/.exec(path) ?? [];
  if (served.has(path)) response.end(served.get(path));
  else if (version && request.method === "POST") {
    unpack(`@${scope}/${name}`, version, await buffer(request));
    response.end(JSON.stringify({ id: "1", status: "success", error: null }));
  } else if (name && !version) response.end("{}");
  else response.writeHead(404).end(JSON.stringify({ code: "notFound", message: path }));
});
server.listen(0, "127.0.0.1", () => console.log(`http://127.0.0.1:${server.address().port}/`));
process.stdin.on("end", () => process.exit()).resume();
