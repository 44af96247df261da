// One cluster and one runner for all the tests that cluster_test.ts lists.
import { readdirSync, readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { configure } from "../../../mod.ts";
import { rayRunner } from "../../../src/ray/mod.ts";
import { sessionWith } from "../../support/settings.ts";
import { startCluster } from "./cluster.ts";

/** Cuts even a few rows into several tasks, and shuffles all but the smallest sides of joins. */
export const MANY_TASKS = { forceWorkers: true, batchSize: 2 };

let started;

export function sharedCluster() {
  return started ??= startCluster().then(async (cluster) => ({
    cluster,
    runner: await rayRunner({ address: cluster.address, resourceTimeoutMs: 1000 }),
  }));
}

export async function stopSharedCluster() {
  const { cluster, runner } = await started ?? {};
  await runner?.close();
  await cluster?.[Symbol.asyncDispose]();
}

/** Makes a session on the cluster current, until the end of a `using` block. */
export async function onRay(settings = {}) {
  const { runner } = await sharedCluster();
  const session = sessionWith(settings);
  configure({ runner });
  return session;
}

/** Waits until `look` gives something. */
export async function until(what, look) {
  for (const deadline = Date.now() + 120_000; Date.now() < deadline; await sleep(50)) {
    const found = look();
    if (found) return found;
  }
  throw new Error(`Waited in vain for ${what}.`);
}

/** The ids of the living processes whose environment has this `NAME=value`. */
export function processesWith(variable) {
  return readdirSync("/proc").filter((id) => {
    try {
      return readFileSync(`/proc/${id}/environ`, "latin1").split("\0").includes(variable);
    } catch {
      return false;
    }
  });
}
