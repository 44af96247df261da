import type { Column } from "../columns/mod.ts";

/**
 * A scalar whose calls are slow, overlap or give large values. It takes batches, and gives their
 * results in order, in pieces of its own choosing.
 */
export interface KernelStream {
  /** Takes a batch. Its columns stay valid until {@link next} gives null or their last row. */
  add(args: readonly Column[], length: number): void;
  /**
   * The next results, which are valid until it is called again and all belong to one batch. It gives
   * null when it has no rows left, and as soon as it could use another batch while `hasRows` holds.
   */
  next(hasRows: () => boolean): Promise<Column | null>;
  /** Says that `hasRows` may have changed. */
  wake(): void;
  /** Runs once, however the query ends. */
  close(): Promise<void>;
}
