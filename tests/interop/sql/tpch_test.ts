import { test } from "node:test";
import { createViews, generate, QUERIES, tablePath, TABLES } from "../../../bench/tpch/tpch.ts";
import { readParquet, sql } from "../../../mod.ts";
import { planOf } from "../../../src/api/internals.ts";
import { evaluateConstant } from "../../../src/exec/constants.ts";
import { optimize } from "../../../src/optimizer/mod.ts";
import { inputsOf } from "../../../src/plan/mod.ts";
import { duckLines, openOracle, weftLines } from "../../sql/oracle.ts";
import { assert, assertEquals } from "../../support/assert.ts";

const SCALE = 0.01;

const optimized = (frame) => optimize(planOf(frame), evaluateConstant);

test("the 22 TPC-H queries give DuckDB's answers, and no plan has a cross product", async () => {
  generate(SCALE);
  const duck = await openOracle();
  await createViews(duck, SCALE);
  const tables = {};
  for (const name of TABLES) tables[name] = await readParquet(tablePath(SCALE, name));

  assertEquals(QUERIES.size, 22);
  for (const [name, text] of QUERIES) {
    const frame = await sql(text, { tables });
    assert(!hasCrossProduct(optimized(frame)), `${name}:\n${frame.explain()}`);
    assertEquals(await weftLines(frame), await duckLines(duck, text), name);
  }
  assert(hasCrossProduct(optimized(await sql("from nation, region", { tables }))));
  duck.closeSync();
});

/** A join without keys multiplies rows, unless one side is the one row of a total. */
function hasCrossProduct(plan) {
  const multiplies = plan.kind === "join" && plan.leftKeys.length === 0 &&
    !inputsOf(plan).some(isOneRow);
  return multiplies || inputsOf(plan).some(hasCrossProduct);
}

function isOneRow(plan) {
  if (plan.kind === "aggregate") return plan.keys.length === 0;
  return (plan.kind === "project" || plan.kind === "filter") && isOneRow(plan.input);
}
