// Sizes past 32-bit limits, in memory. It needs some 12 GB.

import { col, count, type DataFrame, fromColumns, range } from "../../mod.ts";
import type { Suite } from "../harness/suite.ts";

const TEXT = "x".repeat(1000);

async function check(frame: DataFrame, rows: number): Promise<number> {
  const [{ n, bytes }] = await frame.agg({
    n: count(),
    bytes: col("s").str.lengthBytes().sum(),
  })
    .toRows();
  if (n === rows && bytes === rows * TEXT.length) return bytes;
  throw new Error(
    `Expected ${rows} rows of text, but got ${n} with ${bytes} bytes.`,
  );
}

const CASES: Record<string, () => Promise<number>> = {
  "text-over-2GiB": () => check(fromColumns({ s: Array(2_200_000).fill(TEXT) }), 2_200_000),
  "frame-over-4GiB": async () => {
    const frame = await range(4_400_000).withColumn(
      "s",
      col("id").ge(0).ifElse(TEXT, ""),
    )
      .collect();
    return await check(
      frame.where(col("id").mod(2).eq(0)).join(range(1e8), { on: "id" }),
      2_200_000,
    );
  },
};

export default {
  cases: Object.keys(CASES),
  isolatesCases: true,
  runs: 0,
  engines: { weft: { open: (name) => ({ run: CASES[name] }) } },
} satisfies Suite;
