// After any fault the data is all old or all new, and what the caller was told is true.
import process from "node:process";
import { after, test } from "node:test";
import { fromColumns, readCsv, WeftError } from "../../../mod.ts";
import { mapConcurrently } from "../../../src/io/concurrency.ts";
import { assert, assertEquals } from "../../support/assert.ts";
import { sessionWith } from "../../support/settings.ts";
import { FAULTS, faultyProxy } from "./faulty_proxy.ts";
import { bucket, stopS3 } from "./moto.ts";
import { startSeaweed } from "./seaweed.ts";

let seaweed;
after(async () => (stopS3(), await (await seaweed)?.stop()));

const SERVERS = {
  SeaweedFS: async () => (await (seaweed ??= startSeaweed("faults"))).io,
  moto: () => bucket("faults"),
};
const OLD = { n: [1], k: ["a"] };
const NEW = { n: [2, 3], k: ["a", "b"] };

// The target, the options, and the rows before and after.
const WRITES = {
  "an overwrite": ["t", { mode: "overwrite", partitionBy: "k" }, "1", "2,3"],
  "an append": ["t", { partitionBy: "k" }, "1", "1,2,3"],
  "an append of one file": ["t", {}, "1", "1,2,3"],
  "a new file": ["t/b.csv", { mode: "error" }, "1", "1,2,3"],
};

const rowsIn = async (folder, io) =>
  String((await (await readCsv(folder, { io })).toColumns()).n.sort());

/** Gives the number of requests that the write made. */
async function attempt(io, [target, options, before, after], { number, fault, retries, label }) {
  const root = `s3://faults/${crypto.randomUUID()}`;
  await fromColumns({ n: OLD.n }).writeCsv(`${root}/t/k=a/old.csv`, { io });
  await using proxy = await faultyProxy(io, number, FAULTS[fault]);
  const error = await fromColumns(NEW).writeCsv(`${root}/${target}`, {
    ...options,
    io: { ...proxy.io, retries },
  })
    .then(() => null, (error) => error);
  await proxy.deliverLate();
  const rows = await rowsIn(`${root}/t`, io);
  const place = `${label}, ${proxy.requests[number - 1]?.method} ${
    proxy.requests[number - 1]?.url
  }: ${error?.stack}`;
  assert(error === null || error instanceof WeftError, place);
  const truths = !error ? [after] : error.reason === "unconfirmed" ? [before, after] : [before];
  assert(truths.includes(rows), `${place} left ${rows}`);
  if (retries > 0 && !fault?.includes("last")) assertEquals(error, null, place);
  return proxy.requests.length;
}

for (const [server, start] of Object.entries(SERVERS)) {
  for (const [name, write] of Object.entries(WRITES)) {
    test(`${server}: each request of ${name} meets faults`, async () => {
      using _session = sessionWith({ threads: 1, warn() {} });
      const io = await start();
      const count = await attempt(io, write, { number: 0, retries: 1, label: "no fault" });
      const trials = Object.keys(FAULTS).flatMap((fault, i) =>
        Array.from({ length: count }, (_, request) =>
          [0, 1].map((retries) => ({
            number: request + 1,
            fault,
            retries,
            label: `request ${request + 1} ${fault}, with ${retries} retries`,
            turn: request + i + retries,
          }))).flat()
      );
      // All of them take minutes, so by default each request meets a share of the faults.
      const share = process.env.WEFT_ALL_FAULTS ? 1 : server === "moto" ? 9 : 5;
      await mapConcurrently(
        trials.filter(({ turn }) => turn % share === 0),
        (trial) => attempt(io, write, trial),
        8,
      );
    });
  }

  test(`${server}: of overwrites that race, the last that succeeds has the folder to itself`, async () => {
    using _session = sessionWith({ threads: 1 });
    const io = await start();
    for (let round = 0; round < 3; round++) {
      const folder = `s3://faults/race${round}`;
      const write = (n) =>
        fromColumns({ n: [n, n], k: ["a", `k${n}`] }).writeCsv(folder, {
          io,
          mode: "overwrite",
          partitionBy: "k",
        })
          .then(
            () => [`${n},${n}`],
            (error) => (assertEquals(error.reason, "conflict", error.stack), []),
          );
      await write(0);
      const winners = (await Promise.all([1, 2, 3].map(write))).flat();
      assert(winners.includes(await rowsIn(folder, io)));
    }
  });
}

test("SeaweedFS: a front end may rewrite accept-encoding", async () => {
  const io = await SERVERS.SeaweedFS();
  const rewrite = (headers) => ({ ...headers, "accept-encoding": "identity,gzip(gfe)" });
  await using proxy = await faultyProxy(io, 0, null, rewrite);
  await fromColumns(NEW).writeCsv("s3://faults/front/a.csv", { io: proxy.io });
  assertEquals(await rowsIn("s3://faults/front/a.csv", proxy.io), "2,3");
});
