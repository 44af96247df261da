// How the driver cuts tables into tasks. It needs no Ray.
import { test } from "node:test";
import { range, readCsv } from "../../mod.ts";
import { planOf } from "../../src/api/internals.ts";
import { scanShares } from "../../src/ray/driver/table_shares.ts";
import { assert, assertEquals } from "../support/assert.ts";
import { temporaryFolder } from "../support/programs.ts";

test("a large text file is cut into ranges, unless its text would pass through the driver", async () => {
  using folder = temporaryFolder();
  const access = { settings: { batchSize: 1000, warn() {} }, signal: new AbortController().signal };
  const tasksOf = async (name) => {
    await range(1e9, 1e9 + 2e6).writeCsv(folder.at(name));
    return await Array.fromAsync(scanShares(planOf(await readCsv(folder.at(name))), 3, access));
  };
  const plain = await tasksOf("a.csv");
  assertEquals(plain.length, 3);
  assert(plain.flat().every(({ splits }) => splits.every(({ piece }) => piece.kind === "range")));
  assertEquals((await tasksOf("a.csv.gz")).map((shares) => shares.map(({ splits }) => splits)), [[
    null,
  ]]);
});
