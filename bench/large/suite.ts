// Sizes past 32-bit limits, in memory. It needs some 12 GB.

import { col, count, type DataFrame, DataType, fromColumns, range } from "../../mod.ts";
import type { Suite } from "../harness/suite.ts";

const TEXT = "x".repeat(1000);

async function check(frame: DataFrame, rows: number): Promise<number> {
  const [{ n, bytes }] = await frame.agg({ n: count(), bytes: col("s").str.lengthBytes().sum() })
    .toRows();
  if (n === rows && bytes === rows * TEXT.length) return bytes;
  throw new Error(`Expected ${rows} rows of text, but got ${n} with ${bytes} bytes.`);
}

/** Its texts all differ, so that no dictionary makes it smaller. */
function over4GiB(): DataFrame {
  return range(4_400_000).withColumn(
    "s",
    col("id").cast(DataType.string()).str.lpad(TEXT.length, "x"),
  );
}

const CASES: Record<string, () => Promise<number>> = {
  "text-over-2GiB": () => check(fromColumns({ s: Array(2_200_000).fill(TEXT) }), 2_200_000),
  "frame-over-4GiB": async () =>
    check((await over4GiB().collect()).where(col("id").mod(2).eq(0)), 2_200_000),
  "join-over-4GiB": () => check(over4GiB().join(range(1e7), { on: "id" }), 4_400_000),
  "groups-over-4GiB": () => check(over4GiB().select("s").distinct(), 4_400_000),
};

export default {
  cases: Object.keys(CASES),
  isolatesCases: true,
  runs: 0,
  engines: { weft: { open: (name) => ({ run: CASES[name] }) } },
} satisfies Suite;
