// WEFT_SEEDS=FIRST-END runs other seeds, or more of them.
import process from "node:process";
import { col, configure } from "../../../mod.ts";
import { assert, assertEquals } from "../../support/assert.ts";
import { duckRows, withSafeIntegers } from "../../support/duckdb.ts";
import { temporaryFolder } from "../../support/programs.ts";
import { sessionWith } from "../../support/settings.ts";
import { functions } from "./functions.ts";
import { KINDS } from "./kinds.ts";
import { largePlan, largeRowCount, largeSettings } from "./large_plans.ts";
import { randomPlan } from "./plans.ts";
import { randomSource } from "./tables.ts";

/** A row as text. Zero's sign is left out, since either may stand for a group or be its least. */
function rowText(row) {
  return JSON.stringify(Object.values(withSafeIntegers(row)), function (key, value) {
    if (this[key] instanceof Uint8Array) return Uint8Array.from(this[key]).toHex();
    return typeof value === "number" || typeof value === "bigint" ? `#${value}` : value;
  });
}

/** Each side's rows, as texts. */
async function byRows({ frame, sql, columns, isOrdered }) {
  const texts = (rows) => isOrdered ? rows.map(rowText) : rows.map(rowText).sort();
  const outputs = columns.map(({ name, kind }) => KINDS[kind].output?.(name) ?? name);
  const shown = columns.some(({ kind }) => KINDS[kind].shown)
    ? frame.select(
      columns.map(({ name, kind }) => KINDS[kind].shown?.(col(name)).alias(name) ?? name),
    )
    : frame;
  const expected = texts(await duckRows(`select ${outputs} from (${sql})`));
  return { expected, actual: async () => texts(await shown.toRows()) };
}

/** Too many rows to make objects of: DuckDB counts and hashes both sides, Weft's from a file. */
async function byDigest({ frame, sql, columns, isOrdered }, folder) {
  const values = columns.map(({ name, kind }) => `${name}::${KINDS[kind].sql}`);
  const row = `hash(${values}, ${isOrdered ? "row_number() over ()" : 0})`;
  const digest = (from) =>
    duckRows(`select count(*), sum(h) from (select ${row} h from ${from}) having count(*) > 0`);
  const path = folder.at("result.parquet");
  const actual = async () => {
    await frame.writeParquet(path);
    return await digest(`'${path}'`);
  };
  return { expected: await digest(`(${sql})`), actual };
}

/**
 * Checks each seed's plan against DuckDB, under each of the settings that are drawn for it. Seeds
 * with large tables have settings of their own, and are small on a cluster.
 */
export async function checkRandomPlans(seeds, settingsFor, runner = null) {
  const [first, end] = (process.env.WEFT_SEEDS ?? seeds).split("-").map(Number);
  functions.areSent = runner !== null;
  let withRows = 0;
  for (let seed = first; seed < end; seed++) {
    using folder = temporaryFolder();
    const random = randomSource(seed, folder);
    const rowCount = runner ? 0 : largeRowCount(seed);
    const plan = rowCount > 0
      ? await largePlan(random, rowCount)
      : await randomPlan(random, 1 + random.below(5));
    const { expected, actual } = await (rowCount > 0 ? byDigest(plan, folder) : byRows(plan));
    if (expected.length > 0) withRows++;
    for (const settings of rowCount > 0 ? largeSettings(random, rowCount) : settingsFor(random)) {
      using _ = sessionWith(settings);
      configure({ runner });
      const context = `Seed ${seed} with ${JSON.stringify(settings)}`;
      const rows = await actual().catch((cause) => Promise.reject(new Error(context, { cause })));
      assertEquals(rows, expected, `${context}:\n${plan.frame.explain()}`);
    }
  }
  assert(withRows >= (end - first - 1) / 3, "Too few plans gave any rows.");
}
