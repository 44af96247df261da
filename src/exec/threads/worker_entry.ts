// What every worker thread runs.

import { parentThread } from "../../host/mod.ts";
import { packError, Wakeup } from "../../support/mod.ts";
import { FragmentRunner } from "../fragment_runner.ts";
import { pack, recycle } from "../memory/parcels.ts";
import {
  type Addressed,
  MAX_UNREAD_BYTES,
  type Order,
  type Report,
  weightOf,
  type WorkerMessage,
} from "./protocol.ts";

const port = parentThread<Addressed<Order>, WorkerMessage>();
const lanes = new Map<number, Lane>();

class Lane {
  readonly #id: number;
  readonly #runner: FragmentRunner;
  readonly #controller = new AbortController();
  readonly #news = new Wakeup();
  #work: Promise<void> = Promise.resolve();
  #unreadBytes = 0;

  constructor(id: number, { fragment, batchSize }: Order & { kind: "open" }) {
    this.#id = id;
    const warn = (message: string): void => this.#report({ kind: "warning", message });
    this.#runner = new FragmentRunner(fragment, {
      batchSize,
      warn,
      signal: this.#controller.signal,
    });
  }

  receive(order: Order): void {
    if (order.kind === "read") {
      this.#unreadBytes -= weightOf(order.buffer);
      recycle(order.buffer);
    } else if (order.kind === "close") {
      this.#controller.abort();
      this.#work.then(() => this.#runner.close()).then(
        () => this.#report({ kind: "closed" }),
        (error) => this.#report({ kind: "closed", error: packError(error) }),
      );
    } else {
      this.#work = this.#work.then(() => this.#carryOut(order)).catch((error) => {
        if (!this.#controller.signal.aborted) {
          this.#report({ kind: "failed", error: packError(error) });
        }
        this.#controller.abort();
      });
    }
    this.#news.notify();
  }

  async #carryOut(order: Order & { kind: "open" | "task" | "finish" }): Promise<void> {
    const { signal } = this.#controller;
    signal.throwIfAborted();
    if (order.kind === "open") {
      await this.#runner.open(order.tables);
      return this.#report({ kind: "opened" });
    }
    if (order.kind === "finish") {
      const partial = await this.#runner.aggregation!.partial();
      const moved = [partial.keys.slots, partial.keys.entries, partial.states.cells].map((
        { buffer },
      ) => buffer as ArrayBuffer);
      return this.#report({ kind: "partial", partial }, moved);
    }
    for await (const batch of this.#runner.run([order.task])) {
      const parcel = pack(batch);
      this.#unreadBytes += weightOf(parcel.buffer);
      this.#report({ kind: "output", parcel }, [parcel.buffer]);
      while (this.#unreadBytes > MAX_UNREAD_BYTES && !signal.aborted) await this.#news.wait();
      signal.throwIfAborted();
    }
    this.#report({ kind: "taskDone", buffer: order.buffer }, order.buffer && [order.buffer]);
  }

  #report(report: Report, moved?: ArrayBuffer[]): void {
    port.send({ ...report, lane: this.#id }, moved);
  }
}

port.onMessage((order) => {
  if (order.kind === "open") lanes.set(order.lane, new Lane(order.lane, order));
  lanes.get(order.lane)?.receive(order);
  if (order.kind === "close") lanes.delete(order.lane);
});
port.send("started");
