// WEFT_SEEDS=FIRST-END runs other seeds, or more of them.
import process from "node:process";
import { test } from "node:test";
import { assert, assertEquals } from "../support/assert.ts";
import { duckRows, withSafeIntegers } from "../support/duckdb.ts";
import { sessionWith } from "../support/settings.ts";
import { randomPlan } from "./random/plans.ts";
import { KINDS, randomSource } from "./random/tables.ts";

const [FIRST, END] = (process.env.WEFT_SEEDS ?? "0-200").split("-").map(Number);

/** A row as text. Zero's sign is left out, since either may stand for a group or be its least. */
function rowText(row) {
  return JSON.stringify(Object.values(withSafeIntegers(row)), function (key, value) {
    if (this[key] instanceof Uint8Array) return Uint8Array.from(this[key]).toHex();
    return typeof value === "number" || typeof value === "bigint" ? `#${value}` : value;
  });
}

function settingsFor(random) {
  const batchSize = () => random.pick([1, 3, 8, 1000]);
  return [
    { threads: 1, batchSize: batchSize(), optimizes: false },
    { threads: 1, batchSize: batchSize() },
    {
      threads: random.pick([2, 3]),
      batchSize: batchSize(),
      forceWorkers: true,
      optimizes: random.chance(0.7),
    },
    {
      threads: random.pick([1, 2]),
      batchSize: random.pick([8, 1000]),
      forceWorkers: true,
      memoryLimit: random.pick([1, 20_000]),
    },
  ];
}

test("random plans give DuckDB's answer, whatever the settings", async () => {
  let withRows = 0;
  for (let seed = FIRST; seed < END; seed++) {
    const random = randomSource(seed);
    const { frame, sql, columns, isOrdered } = await randomPlan(random, 1 + random.below(5));
    const texts = (rows) => isOrdered ? rows.map(rowText) : rows.map(rowText).sort();
    const outputs = columns.map(({ name, kind }) => KINDS[kind].output?.(name) ?? name);
    const expected = texts(await duckRows(`select ${outputs} from (${sql})`));
    if (expected.length > 0) withRows++;
    for (const settings of settingsFor(random)) {
      using _ = sessionWith(settings);
      const context = `Seed ${seed} with ${JSON.stringify(settings)}`;
      const rows = await frame.toRows().catch((cause) =>
        Promise.reject(new Error(context, { cause }))
      );
      assertEquals(texts(rows), expected, `${context}:\n${frame.explain()}`);
    }
  }
  assert(withRows >= (END - FIRST - 1) / 3, "Too few plans gave any rows.");
});
