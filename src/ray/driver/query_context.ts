import type { ExecutionSettings, Profile, RunControls } from "../../exec/mod.ts";
import { addToMeter, type Meter, newMeter } from "../../exec/profile.ts";
import { untilAborted } from "../../support/mod.ts";
import { type Sizing, sizingFor } from "../planning/sizing.ts";
import type { ObjectKey, Stage } from "../planning/stages.ts";
import type { RunTask, TaskReport } from "../task.ts";
import type { Sent } from "./bridge.ts";
import { type Cluster, cpuCount, taskMemoryLimit } from "./cluster.ts";
import type { Cargo } from "./shipping.ts";

/** What the stages of one run of a query have in common, and all that they hold in Ray. */
export class QueryContext {
  readonly signal: AbortSignal;
  readonly sizing: Sizing;
  /** For what runs on the driver itself. */
  readonly localSettings: ExecutionSettings;
  readonly taskSettings: Pick<
    RunTask,
    "batchSize" | "memoryLimit" | "spillDirectory" | "isMetered"
  >;
  readonly #held = new Set<number>();
  readonly #profile: Profile | null;
  readonly #meters = new Map<string, Meter>();
  readonly #warnings = new Set<string>();

  constructor(
    readonly cluster: Cluster,
    readonly cargo: Cargo,
    settings: ExecutionSettings,
    { signal = new AbortController().signal, profile = null }: RunControls,
  ) {
    const { batchSize, spillDirectory, memoryLimit = taskMemoryLimit(cluster) } = settings;
    this.signal = signal;
    this.#profile = profile;
    this.sizing = sizingFor(cpuCount(cluster), settings);
    this.taskSettings = { batchSize, memoryLimit, spillDirectory, isMetered: profile !== null };
    this.localSettings = {
      ...settings,
      runner: undefined,
      showsProgress: false,
      forceWorkers: false,
    };
  }

  /** Sends a request whose objects last until they are freed, or the query ends. */
  send(op: string, members: object, payload?: Uint8Array): Sent {
    const sent = this.cluster.bridge.send(op, members, payload);
    this.#held.add(sent.id);
    return sent;
  }

  async fetch(key: ObjectKey): Promise<Uint8Array> {
    const { id, answer } = this.send("get", { key });
    const { payload } = await untilAborted(answer, this.signal);
    this.#held.delete(id);
    return payload;
  }

  free(ids: Iterable<number> = this.#held): void {
    const all = [...ids];
    for (const id of all) this.#held.delete(id);
    this.cluster.bridge.free(all);
  }

  /** Passes on a task's warnings, each once, and adds its meters to those of its stage. */
  note({ number }: Stage, { warnings, meters }: TaskReport): void {
    for (const warning of warnings) {
      if (!this.#warnings.has(warning)) this.localSettings.warn(warning);
      this.#warnings.add(warning);
    }
    for (const [index, meter] of meters.entries()) {
      const operator = `Stage ${number}: ${meter.operator.replace(/^Scan stream/, "Scan")}`;
      const key = `${index} ${operator}`;
      if (!this.#meters.has(key)) this.#meters.set(key, newMeter(operator));
      addToMeter(this.#meters.get(key)!, meter);
    }
  }

  /** Ends a run that succeeded. */
  reportMeters(): void {
    this.#profile?.meters.push(...this.#meters.values());
  }
}
