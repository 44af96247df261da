import { spawn } from "node:child_process";
import { existsSync, readdirSync, readFileSync, readlinkSync, writeFileSync } from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { configure, WeftError } from "../../../mod.ts";
import { rayRunner } from "../../../src/ray/mod.ts";
import { assert, assertEquals, assertRejects, assertThrows } from "../../support/assert.ts";
import {
  checked,
  IS_DENO,
  outputOf,
  pythonTool,
  ROOT,
  runFile,
  temporaryFolder,
  WEFT,
} from "../../support/programs.ts";
import { processesWith, until } from "./shared_cluster.ts";

const urlOf = (path) => JSON.stringify(new URL(path, import.meta.url).href);
const START = `
  import { col, configure, range } from ${WEFT};
  import { rayRunner } from ${urlOf("../../../src/ray/mod.ts")};
  import { spins } from ${urlOf("./functions.ts")};
  configure({ runner: await rayRunner({ address: "local" }) });`;

/** Whatever a program starts inherits the mark. */
function marked() {
  const mark = crypto.randomUUID();
  const env = { WEFT_PYTHON: pythonTool("python"), WEFT_TEST_MARK: mark, SPT_NOENV: "1" };
  return { env, processes: () => processesWith(`WEFT_TEST_MARK=${mark}`) };
}

test("the example runs on a private Ray, which it leaves nothing of", async () => {
  const { env, processes } = marked();
  const output = checked(runFile(`${ROOT}/examples/ray/main.ts`, { env }));
  // There are 148,933 primes below two million.
  assert(output.includes("148933"), output);
  await until("the end of every process", () => processes().length === 0);
});

test("a program that never closes its runner still ends", async () => {
  using folder = temporaryFolder();
  const { env, processes } = marked();
  writeFileSync(folder.at("main.ts"), `${START} console.log(await range(0, 5).countRows());`);
  assertEquals(checked(runFile(folder.at("main.ts"), { env })), "5\n");
  await until("the end of every process", () => processes().length === 0);
});

test("a private Ray listens on loopback only, and dies with a killed driver", async () => {
  using folder = temporaryFolder();
  const { env, processes } = marked();
  const query = `await range(0, 1).select(spins(col("id"), ${
    JSON.stringify(folder.at("pid"))
  })).show();`;
  writeFileSync(folder.at("main.ts"), START + query);
  const first = IS_DENO ? ["run", "-A", `--config=${ROOT}/deno.json`] : [];
  const driver = spawn(process.execPath, [...first, folder.at("main.ts")], {
    env: { ...process.env, ...env },
    stdio: "ignore",
  });
  try {
    await until("the engine", () => existsSync(folder.at("pid")));
    const addresses = listeningAddresses(processes());
    assert(addresses.length > 0);
    assertEquals(addresses.filter((address) => !LOOPBACK.test(address)), []);
  } finally {
    driver.kill("SIGKILL");
  }
  await until("the end of every process", () => processes().length === 0);
});

test("a missing Python or Ray gives the install command", async () => {
  using folder = temporaryFolder();
  outputOf("python3", ["-m", "venv", "--without-pip", folder.path]);
  for (const python of [folder.at("none"), folder.at("bin", "python")]) {
    const install = `${python} -m pip install "ray[default]"`;
    await assertRejects(() => rayRunner({ address: "local", python }), WeftError, install);
  }
});

test("wrong options are refused", async () => {
  await assertRejects(() => rayRunner({}), WeftError, 'address must be text, such as "local"');
  await assertRejects(() => rayRunner({ adress: "local" }), WeftError, 'Did you mean "address"?');
  assertThrows(() => configure({ runner: Promise.resolve() }), WeftError, "It needs an await");
});

/** 127.0.0.1, the same within IPv6, and ::1, as /proc writes them. */
const LOOPBACK = /^(0100007F|0{16}FFFF00000100007F|0{24}01000000):/;

function listeningAddresses(ids) {
  const links = ids.flatMap((id) => {
    try {
      return readdirSync(`/proc/${id}/fd`).map((fd) => readlinkSync(`/proc/${id}/fd/${fd}`));
    } catch {
      return [];
    }
  });
  return ["tcp", "tcp6"].flatMap((name) => readFileSync(`/proc/net/${name}`, "utf8").split("\n"))
    .map((line) => line.trim().split(/\s+/))
    .filter((cells) => cells[3] === "0A" && links.includes(`socket:[${cells[9]}]`))
    .map((cells) => cells[1]);
}
