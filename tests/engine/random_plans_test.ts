import { test } from "node:test";
import { checkRandomPlans } from "./random/check.ts";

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

test("random plans give DuckDB's answer, whatever the settings", () =>
  checkRandomPlans("0-200", settingsFor));
