import { sleepUntil } from "../../support/mod.ts";
import type { ActorPool } from "./actor_pool.ts";
import { RayFault } from "./bridge.ts";
import { capacityFor, type Cluster, refreshNodes, TASK_NEEDS, unmetNeeds } from "./cluster.ts";

const PERIOD_MS = 1000;
/** An actor that has its resources still takes a while to start. */
const START_MS = 60_000;

/** Ray lets a request wait for ever. This rejects once a stage's has waited too long. */
export async function watchResources(
  cluster: Cluster,
  pool: ActorPool | null,
  signal: AbortSignal,
): Promise<never> {
  const [asker, needs] = pool ? [pool.name, pool.needs] : ["A task", TASK_NEEDS];
  const startedAt = performance.now();
  let [metAt, nodeCount] = [startedAt, cluster.nodes.length];
  let hasStarted = false;
  while (true) {
    const now = performance.now();
    const fits = capacityFor(needs, cluster) > 0;
    if (fits) metAt = now;
    hasStarted ||= !pool || pool.used.size > 0;
    const isCrowdedOut = !hasStarted && now - startedAt >= cluster.resourceTimeoutMs + START_MS;
    if (isCrowdedOut || (!fits && now - metAt >= cluster.resourceTimeoutMs)) {
      throw unmetNeeds(asker, needs, cluster);
    }
    // Lost pieces are made anew by tasks, for which actors that hold every core leave no room.
    const heldCpus = pool?.heldCpus ?? 0;
    const isFull = heldCpus > 0 && heldCpus > capacityFor(TASK_NEEDS, cluster) - 1;
    if (cluster.nodes.length < nodeCount && isFull) {
      throw new RayFault("lost", "A node was lost while actors held all other cores.");
    }
    nodeCount = cluster.nodes.length;
    await sleepUntil(now + PERIOD_MS, signal);
    await refreshNodes(cluster);
  }
}
