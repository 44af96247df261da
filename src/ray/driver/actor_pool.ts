import { Wakeup } from "../../support/mod.ts";
import type { Needs, UdfRef } from "../../udf/mod.ts";
import { poolSize, totalNeeds } from "../planning/pools.ts";
import { capacityFor, type Cluster, cpuCount } from "./cluster.ts";

/** The actors of one stage. A task goes to one that Ray has placed and that is idle. */
export class ActorPool {
  readonly size: number;
  readonly needs: Needs;
  readonly name: string;
  /** Every actor that has been asked for, and those that have had a task. */
  readonly all: number[] = [];
  readonly used = new Set<number>();
  readonly #cluster: Cluster;
  readonly #idle: number[] = [];
  readonly #news = new Wakeup();
  #failure: unknown;

  constructor(functions: readonly UdfRef[], cluster: Cluster) {
    this.#cluster = cluster;
    this.needs = totalNeeds(functions);
    this.name = functions.map(({ owner }) => owner.name).join(" with ");
    const fitting = Math.max(1, capacityFor(this.needs, cluster));
    this.size = Math.min(poolSize(functions, cpuCount(cluster)), fitting);
    cluster.pools.add(this);
  }

  close(): void {
    this.#cluster.pools.delete(this);
  }

  /** Ray gives an actor a core of its own as soon as it asks for anything. */
  get heldCpus(): number {
    const { cpus, gpus, memoryBytes } = this.needs;
    return this.all.length * (cpus || (gpus + memoryBytes > 0 ? 1 : 0));
  }

  /** Waits for an idle actor, and meanwhile asks for another if there may be more. */
  async take(): Promise<number> {
    if (this.#idle.length === 0 && this.all.length < this.size) this.#add();
    while (this.#idle.length === 0) {
      if (this.#failure) throw this.#failure;
      await this.#news.wait();
    }
    const actor = this.#idle.pop()!;
    this.used.add(actor);
    return actor;
  }

  giveBack(actor: number): void {
    this.#idle.push(actor);
    this.#news.notify();
  }

  #add(): void {
    const { cpus, gpus, memoryBytes } = this.needs;
    // Without any, an actor needs a free core to start and then holds none.
    const resources = {
      num_cpus: cpus || undefined,
      num_gpus: gpus > 1 ? Math.ceil(gpus) : gpus || undefined,
      memory: Math.ceil(memoryBytes) || undefined,
    };
    const { id, answer } = this.#cluster.bridge.send("actor", { resources });
    this.all.push(id);
    answer.then(() => this.giveBack(id), (error) => {
      this.#failure = error;
      this.#news.notify();
    });
  }
}
