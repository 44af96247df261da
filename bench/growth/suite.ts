// Ten times the rows, with keys that trouble a weak hash or sort. Compare each `10m` with its `1m`.

import type { DataFrame, Expression } from "../../mod.ts";
import type { Suite } from "../harness/suite.ts";

const KEYS: Record<string, (id: Expression, rows: number) => Expression> = {
  random: (id, rows) => id.mul(7_654_321).mod(rows / 2 + 1).mul(1_000_003),
  sorted: (id) => id.floorDiv(2),
  patterned: (id) => id.floorDiv(2).mul(2 ** 24),
  skewed: (id) => id.mod(10).eq(0).ifElse(id, 7),
};

const WORK: Record<string, (frame: DataFrame) => DataFrame> = {
  group: (frame) => frame.groupBy("k").count(),
  sort: (frame) => frame.sort("k"),
  join: (frame) => frame.join(frame.select({ k: "id" }), { on: "k", how: "left" }),
};

export default {
  cases: Object.keys(WORK).flatMap((work) =>
    Object.keys(KEYS).flatMap((keys) => ["1m", "10m"].map((size) => `${work}-${keys}-${size}`))
  ),
  runs: 3,
  engines: {
    weft: {
      async open(name, threads) {
        const { col, configure, range } = await import("../../mod.ts");
        configure({ threads });
        const [work, keys, size] = name.split("-");
        const rows = parseInt(size) * 1e6;
        const frame = await range(rows).withColumn("k", KEYS[keys](col("id"), rows)).collect();
        return {
          run: () => WORK[work](frame).collect(),
          answer: (result: DataFrame) => result.countRows(),
        };
      },
    },
  },
} satisfies Suite;
