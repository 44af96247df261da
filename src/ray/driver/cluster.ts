import { plural, WeftError } from "../../support/mod.ts";
import type { Needs } from "../../udf/mod.ts";
import type { Bridge } from "./bridge.ts";
import type { Shipping } from "./shipping.ts";

/** A node's resources, under Ray's names. */
export type Node = Readonly<Partial<Record<"CPU" | "GPU" | "memory", number>>>;

/** A connection to Ray, as queries see it. */
export interface Cluster {
  readonly bridge: Bridge;
  readonly shipping: Shipping;
  /** The members of engine_host.py's `Launch` that all queries share. */
  readonly launch: object;
  /** How long a stage waits for a node that can run it, such as one that an autoscaler adds. */
  readonly resourceTimeoutMs: number;
  /** The pools of this runner's queries. */
  readonly pools: Set<{ readonly heldCpus: number }>;
  /** The living nodes, as last seen. */
  nodes: readonly Node[];
}

export const TASK_NEEDS: Needs = { cpus: 1, gpus: 0, memoryBytes: 0 };

/** What is left to a task of its core's share of memory, beside the object store and Python. */
const MEMORY_SHARE = 0.75;
const SMALLEST_MEMORY_LIMIT = 256 << 20;

export async function refreshNodes(cluster: Cluster): Promise<void> {
  cluster.nodes = (await cluster.bridge.send<Node[]>("nodes").answer).value;
}

export function cpuCount({ nodes }: Cluster): number {
  return Math.max(1, nodes.reduce((total, { CPU = 0 }) => total + Math.floor(CPU), 0));
}

/** A limit that suits every node, so that a task spills alike wherever it is run again. */
export function taskMemoryLimit({ nodes }: Cluster): number {
  const shares = nodes.flatMap(({ CPU, memory = 0 }) => CPU ? [MEMORY_SHARE * memory / CPU] : []);
  return Math.max(SMALLEST_MEMORY_LIMIT, shares.length > 0 ? Math.min(...shares) : 0);
}

/** How many workers with these needs the idle cluster holds. Each needs a node with a core. */
export function capacityFor({ cpus, gpus, memoryBytes }: Needs, { nodes }: Cluster): number {
  const fit = (need: number, supply: number): number =>
    need > 0 ? Math.floor(supply / need + 1e-9) : Infinity;
  return nodes.reduce((total, { CPU = 0, GPU = 0, memory = 0 }) => {
    const count = Math.min(fit(cpus, CPU), fit(gpus, GPU), fit(memoryBytes, memory));
    return total + (CPU > 0 ? count : 0);
  }, 0);
}

export function unmetNeeds(asker: string, needs: Needs, cluster: Cluster): WeftError {
  const most = (name: keyof Node): number =>
    Math.max(0, ...cluster.nodes.map((node) => node[name] ?? 0));
  const supply = { cpus: most("CPU"), gpus: most("GPU"), memoryBytes: most("memory") };
  const kinds = (["cpus", "gpus", "memoryBytes"] as const).filter((kind) => needs[kind] > 0);
  const list = (amounts: Needs): string => kinds.map((k) => `${k}: ${amounts[k]}`).join(", ");
  const state = capacityFor(needs, cluster) > 0
    ? "other work holds them. Try again later, or raise resourceTimeoutMs"
    : `the most that any of the cluster's ${plural(cluster.nodes.length, "node")} has is ` +
      `${list(supply)}. Lower the request, or add a node`;
  return new WeftError("limit", `${asker} asks for ${list(needs) || "a core"}, but ${state}.`);
}
