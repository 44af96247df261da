// The driver's memory, Ray's Python process included, as the rows of a query on Ray grow.

import { readdirSync, readFileSync } from "node:fs";
import process from "node:process";
import type { Suite } from "../harness/suite.ts";
import { openCluster, useCluster } from "../ray/cluster.ts";

/** The peak of this process's children, from Linux's own account. */
function childrenPeakBytes(): number {
  const statusOf = (id: string): string => {
    try {
      return readFileSync(`/proc/${id}/status`, "utf8");
    } catch {
      return "";
    }
  };
  return readdirSync("/proc").map(statusOf)
    .filter((status) => status.includes(`\nPPid:\t${process.pid}\n`) && /^Name:\tpy/.test(status))
    .reduce((total, status) => total + 1024 * Number(/VmHWM:\s*(\d+)/.exec(status)![1]), 0);
}

export default {
  cases: ["join-10m", "join-100m", "stream-100m", "stream-400m"],
  runs: 0,
  isolatesCases: true,
  serve: openCluster,
  engines: {
    weft: {
      async open(name) {
        const { col, range } = await import("../../mod.ts");
        await useCluster();
        const rows = 1e6 * parseInt(name.split("-")[1]);
        const table = range(0, rows).withColumn("value", col("id").mod(1000));
        const streamed = async (): Promise<number> => {
          let count = 0;
          for await (const { numRows } of table.batches()) count += numRows;
          return count;
        };
        return {
          run: name.startsWith("join")
            ? () => table.join(table, { on: "id" }).countRows()
            : streamed,
          answer(count: number) {
            if (count !== rows) throw new Error(`${name} gave ${count} rows.`);
            return count;
          },
          otherPeakBytes: childrenPeakBytes,
        };
      },
    },
  },
} satisfies Suite;
