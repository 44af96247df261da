// What Ray costs for each task and piece, and the driver's memory as the rows of a query grow.

import { readdirSync, readFileSync } from "node:fs";
import process from "node:process";
import type { Suite } from "../harness/suite.ts";
import { openCluster, useCluster } from "../ray/cluster.ts";

function statusOf(id: string): string {
  try {
    return readFileSync(`/proc/${id}/status`, "utf8");
  } catch {
    return "";
  }
}

/** Samples the Python process that speaks to Ray. Pages of the object store are the node's. */
function bridgePeakBytes(): () => number {
  const id = readdirSync("/proc").find((one) =>
    statusOf(one).includes(`\nPPid:\t${process.pid}\n`) && /^Name:\tpy/.test(statusOf(one))
  )!;
  let peakBytes = 0;
  const sample = (): void => {
    peakBytes = Math.max(peakBytes, 1024 * Number(/RssAnon:\s*(\d+)/.exec(statusOf(id))![1]));
  };
  const timer = setInterval(sample, 20);
  return () => (clearInterval(timer), peakBytes);
}

export default {
  cases: ["stage-1", "tasks-1000", "pieces-100", "join-1e7", "join-1e8", "read-1e8", "read-4e8"],
  runs: 1,
  isolatesCases: true,
  serve: openCluster,
  engines: {
    weft: {
      async open(name) {
        const { col, range } = await import("../../mod.ts");
        await useCluster();
        const [kind, size] = [name.split("-")[0], Number(name.split("-")[1])];
        const rows = kind === "pieces" ? 100 * size * size : size;
        const table = range(0, rows).withColumn("value", col("id").mod(1000));
        const counts: Record<string, () => Promise<number>> = {
          stage: () => table.countRows(),
          tasks: () => table.repartition(size).countRows(),
          pieces: () => table.repartition(size).repartition(size, "id").countRows(),
          join: () => table.join(table, { on: "id" }).countRows(),
          async read() {
            let count = 0;
            for await (const { numRows } of table.batches()) count += numRows;
            return count;
          },
        };
        return {
          run: counts[kind],
          runs: rows >= 1e8 ? 0 : undefined,
          answer(count: number) {
            if (count !== rows) throw new Error(`${name} gave ${count} rows.`);
            return count;
          },
          otherPeakBytes: bridgePeakBytes(),
        };
      },
    },
  },
} satisfies Suite;
