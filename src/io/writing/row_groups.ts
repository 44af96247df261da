import {
  Arena,
  type Batch,
  batchSizeBytes,
  concatBatches,
  copyBatch,
  sliceBatch,
} from "../../columns/mod.ts";

/** A group ends at this size, however few rows it has. */
const GROUP_BYTES = 32 << 20;
/** With many partitions, all are given up once they hold this much together. */
const HELD_BYTES = 64 << 20;

/** Rows that belong in one partition's folder, which is empty when there are no partitions. */
export interface Rows {
  readonly folder: string;
  readonly batch: Batch;
}

export interface RowGroup extends Rows {
  /** It is too small to be worth storing as it is, if more rows may follow. */
  readonly isScrap: boolean;
}

interface Held {
  readonly batches: Batch[];
  rows: number;
  sizeBytes: number;
}

/** Gathers each partition's rows into groups. A group is valid until the next one is asked for. */
export class RowGrouper {
  readonly #held = new Map<string, Held>();
  readonly #memory = new Arena();
  readonly #joined = new Arena();
  #usedBytes = 0;

  constructor(readonly groupRows: number) {}

  /** Copies the rows, and gives any groups that are now full. */
  *add({ folder, batch }: Rows): Generator<RowGroup> {
    const rowBytes = batchSizeBytes(batch) / batch.length;
    for (let start = 0; start < batch.length;) {
      if (this.#held.size === 0) {
        this.#memory.reset();
        this.#usedBytes = 0;
      }
      const held = this.#held.get(folder) ?? { batches: [], rows: 0, sizeBytes: 0 };
      this.#held.set(folder, held);
      const room = Math.min(this.groupRows - held.rows, (GROUP_BYTES - held.sizeBytes) / rowBytes);
      const part = sliceBatch(batch, start, Math.min(batch.length, start + Math.ceil(room)));
      const sizeBytes = batchSizeBytes(part);
      held.batches.push(copyBatch(part, this.#memory));
      held.rows += part.length;
      held.sizeBytes += sizeBytes;
      this.#usedBytes += sizeBytes;
      start += part.length;
      if (held.rows >= this.groupRows || held.sizeBytes >= GROUP_BYTES) yield* this.take(folder);
      if (this.#usedBytes >= HELD_BYTES) yield* this.takeAll();
    }
  }

  /** Gives the rows that are held for a partition, if there are any. */
  *take(folder: string): Generator<RowGroup> {
    const held = this.#held.get(folder);
    if (!held) return;
    this.#held.delete(folder);
    const { batches, rows, sizeBytes } = held;
    const types = batches[0].columns.map((column) => column.type);
    this.#joined.reset();
    const batch = batches.length === 1 ? batches[0] : concatBatches(types, batches, this.#joined);
    yield { folder, batch, isScrap: rows < this.groupRows / 4 && sizeBytes < GROUP_BYTES / 8 };
  }

  *takeAll(): Generator<RowGroup> {
    for (const folder of [...this.#held.keys()]) yield* this.take(folder);
  }
}
