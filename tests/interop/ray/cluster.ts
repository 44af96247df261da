// A real Ray cluster on this machine, for the tests and the benchmark.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { openSync, readFileSync } from "node:fs";
import { createServer } from "node:net";
import process from "node:process";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { pythonTool, temporaryFolder } from "../../support/programs.ts";

/** What keeps Ray, and whatever connects to it, on loopback. */
export const RAY_ENVIRONMENT = {
  RAY_USAGE_STATS_ENABLED: "0",
  RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER: "0",
  RAY_AUTH_MODE: "token",
  RAY_AUTH_TOKEN: crypto.randomUUID(),
  WEFT_PYTHON: pythonTool("python"),
};

/** A head and the worker nodes `a` and `b`. */
export async function startCluster() {
  Object.assign(process.env, RAY_ENVIRONMENT);
  const folder = temporaryFolder();
  const clientPort = await freePort();
  const script = fileURLToPath(new URL("cluster.py", import.meta.url));
  const child = spawn(pythonTool("python"), ["-B", script, folder.path], {
    env: { ...process.env, WEFT_TEST_CLIENT_PORT: String(clientPort), DO_NOT_TRACK: "1" },
    stdio: ["pipe", "pipe", openSync(folder.at("log"), "w")],
  });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const reply = async () => {
    const { value, done } = await lines.next();
    if (done) throw new Error(`The Ray cluster has ended:\n${readFileSync(folder.at("log"))}`);
    return value;
  };
  const order = (line) => (child.stdin.write(`${line}\n`), reply());
  const cluster = {
    address: await reply(),
    clientAddress: `ray://127.0.0.1:${clientPort}`,
    folder: folder.path,
    add: (name) => order(`add ${name}`),
    kill: (name) => order(`kill ${name}`),
    async [Symbol.asyncDispose]() {
      child.stdin.end();
      await once(child, "exit");
      folder[Symbol.dispose]();
    },
  };
  await cluster.add("a");
  await cluster.add("b");
  return cluster;
}

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}
