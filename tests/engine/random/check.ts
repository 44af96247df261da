// WEFT_SEEDS=FIRST-END runs other seeds, or more of them.
import process from "node:process";
import { configure } from "../../../mod.ts";
import { assert, assertEquals } from "../../support/assert.ts";
import { duckRows, withSafeIntegers } from "../../support/duckdb.ts";
import { sessionWith } from "../../support/settings.ts";
import { functions } from "./functions.ts";
import { randomPlan } from "./plans.ts";
import { KINDS, randomSource } from "./tables.ts";

/** A row as text. Zero's sign is left out, since either may stand for a group or be its least. */
function rowText(row) {
  return JSON.stringify(Object.values(withSafeIntegers(row)), function (key, value) {
    if (this[key] instanceof Uint8Array) return Uint8Array.from(this[key]).toHex();
    return typeof value === "number" || typeof value === "bigint" ? `#${value}` : value;
  });
}

/** Checks each seed's plan against DuckDB, under each of the settings that are drawn for it. */
export async function checkRandomPlans(seeds, settingsFor, runner = null) {
  const [first, end] = (process.env.WEFT_SEEDS ?? seeds).split("-").map(Number);
  functions.areSent = runner !== null;
  let withRows = 0;
  for (let seed = first; seed < end; seed++) {
    const random = randomSource(seed);
    const { frame, sql, columns, isOrdered } = await randomPlan(random, 1 + random.below(5));
    const texts = (rows) => isOrdered ? rows.map(rowText) : rows.map(rowText).sort();
    const outputs = columns.map(({ name, kind }) => KINDS[kind].output?.(name) ?? name);
    const expected = texts(await duckRows(`select ${outputs} from (${sql})`));
    if (expected.length > 0) withRows++;
    for (const settings of settingsFor(random)) {
      using _ = sessionWith(settings);
      configure({ runner });
      const context = `Seed ${seed} with ${JSON.stringify(settings)}`;
      const rows = await frame.toRows().catch((cause) =>
        Promise.reject(new Error(context, { cause }))
      );
      assertEquals(texts(rows), expected, `${context}:\n${frame.explain()}`);
    }
  }
  assert(withRows >= (end - first - 1) / 3, "Too few plans gave any rows.");
}
