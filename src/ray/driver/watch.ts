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
  const { resourceTimeoutMs } = cluster;
  let [fittedAt, servedAt] = [performance.now(), performance.now()];
  let [nodeCount, hasStarted] = [cluster.nodes.length, false];
  while (true) {
    const now = performance.now();
    const capacity = capacityFor(needs, cluster);
    const heldCpus = [...cluster.pools].reduce((total, { heldCpus }) => total + heldCpus, 0);
    const hasNoFreeCore = heldCpus > 0 && heldCpus > capacityFor(TASK_NEEDS, cluster) - 1;
    hasStarted ||= pool !== null && pool.used.size > 0;
    if (capacity > 0) fittedAt = now;
    if (pool ? hasStarted || pool.all.length === 0 : !hasNoFreeCore) servedAt = now;
    const isTooLarge = capacity === 0 && now - fittedAt >= resourceTimeoutMs;
    if (isTooLarge || now - servedAt >= resourceTimeoutMs + START_MS) {
      throw unmetNeeds(asker, needs, cluster);
    }
    // The actors that are left may hold all that the lost ones, or the tasks of lost pieces, need.
    if (pool && cluster.nodes.length < nodeCount && (hasNoFreeCore || pool.all.length > capacity)) {
      throw new RayFault("lost", "A node was lost, and the others have no room for its work.");
    }
    nodeCount = cluster.nodes.length;
    await sleepUntil(now + PERIOD_MS, signal);
    await refreshNodes(cluster);
  }
}
