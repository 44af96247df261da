import { join } from "node:path";
import { test } from "node:test";
import { flightsSql } from "../../bench/flights/sql.ts";
import { buildExtension } from "../../examples/flights/build.ts";
import { flightsByState } from "../../examples/flights/query.ts";
import { assertAlmostEquals, assertEquals, assertMatch } from "../support/assert.ts";
import { duckRows } from "../support/duckdb.ts";
import { checked, IS_DENO, outputOf, ROOT, runFile } from "../support/programs.ts";
import { sessionWith } from "../support/settings.ts";

const expected = await duckRows(flightsSql());

function assertSameTable(rows, wanted, tolerance) {
  const exact = ({ state, flights }) => [state, flights];
  assertEquals(rows.map(exact), wanted.map(exact));
  rows.forEach((row, i) => {
    assertAlmostEquals(row.meanKm, wanted[i].meanKm, tolerance);
    assertAlmostEquals(row.lateShare, wanted[i].lateShare, tolerance);
  });
}

test("the flights query gives DuckDB's rows", async () => {
  using session = sessionWith({ threads: 2 });
  await session.loadExtension(buildExtension());
  assertSameTable(await (await flightsByState()).toRows(), expected, 1e-8);
});

test("the flights example prints DuckDB's first rows, and the time", () => {
  const output = IS_DENO
    ? outputOf(join(ROOT, "node_modules", ".bin", "deno"), ["task", "--quiet", "start"])
    : checked(runFile("examples/flights/main.ts"));
  const rows = output.split("\n").filter((line) => line.startsWith("│")).slice(2).map((line) => {
    const [state, ...figures] = line.split("│").slice(1, -1).map((cell) => cell.trim());
    const [flights, meanKm, lateShare] = figures.map(Number);
    return { state, flights, meanKm, lateShare };
  });
  assertSameTable(rows, expected.slice(0, 10), 1e-6);
  assertMatch(output, /^\d+ ms$/m);
});
