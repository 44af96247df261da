// One cluster for all of a suite's engines: a head, and two nodes with a core each.

import process from "node:process";
import type { Runner } from "../../mod.ts";
import { startCluster } from "../../tests/interop/ray/cluster.ts";

/** Starts it, and tells the engines' processes where it is. */
export async function openCluster(): Promise<AsyncDisposable> {
  // Daft's workers take their settings from the nodes.
  const forDaft = { DAFT_PROGRESS_BAR: "0", DAFT_ANALYTICS_ENABLED: "0" };
  Object.assign(process.env, forDaft, { WEFT_TEST_STORE_MB: "3000" });
  const cluster = await startCluster();
  process.env.WEFT_BENCH_RAY = cluster.address;
  return {
    async [Symbol.asyncDispose]() {
      delete process.env.WEFT_BENCH_RAY;
      await cluster[Symbol.asyncDispose]();
    },
  };
}

let runner: Promise<Runner> | undefined;

export async function useCluster(): Promise<void> {
  const { configure } = await import("../../mod.ts");
  const { rayRunner } = await import("../../src/ray/mod.ts");
  configure({ runner: await (runner ??= rayRunner({ address: process.env.WEFT_BENCH_RAY! })) });
}
