import { type Column, deferredColumn, type FetchedRows } from "../../../columns/mod.ts";
import type { HeapArena } from "../../../kernels/mod.ts";
import { assemble } from "./assemble.ts";
import type { LeafReader } from "./leaf_reader.ts";
import { type Leaf, leavesOf, type Node } from "./nodes.ts";

/** When more than this share of a batch is wanted, it is decoded whole. */
const MAX_SPARSE_SHARE = 1 / 64;
/** Decoding this many rows in between costs about as much as starting one more range. */
const MAX_GAP_ROWS = 256;

/** What the columns of one row group share. */
export interface RowGroupContext {
  readonly rows: number;
  /** For one batch. */
  readonly memory: HeapArena;
  /** The first row of the batch in use, or -1 once the row group is closed. */
  readonly batchStart: () => number;
  openLeaf(leaf: Leaf): LeafReader;
}

/** Gives one column of a row group as deferred batches. It does nothing until one of them is read. */
export class ColumnReader {
  /** What decoding threw. It happens inside whichever step reads a batch, which may catch it. */
  failure: Error | undefined;
  #leaves: Map<number, LeafReader> | undefined;
  /** The end of the last range that was decoded. */
  #row = 0;
  /** Going back costs as much as all the rows before, so after once batches are decoded whole. */
  #wentBack = false;

  constructor(
    readonly node: Node,
    readonly group: RowGroupContext,
    readonly explain: (error: unknown) => Error,
  ) {}

  defer(start: number, end: number): Column {
    let whole: Column | undefined;
    const load = (): Column => whole ??= this.#decode(start, [[start, end]]);
    return deferredColumn(this.node.type, end - start, {
      load,
      fetch: (rows) =>
        whole || this.#wentBack || this.#row > start ||
          rows.length > (end - start) * MAX_SPARSE_SHARE
          ? { column: load(), rows }
          : this.#fetchSparse(start, rows),
    });
  }

  /** Decodes a range around each cluster of rows. */
  #fetchSparse(start: number, rows: Int32Array): FetchedRows {
    const ranges: [number, number][] = [];
    const places = this.group.memory.array(Int32Array, rows.length, "any");
    let length = 0;
    for (const i of ascendingOrder(rows)) {
      const row = start + Math.max(rows[i], 0);
      let range = ranges[ranges.length - 1];
      if (!range || row - range[1] > MAX_GAP_ROWS) ranges.push(range = [row, row]);
      length += row + 1 - range[1];
      range[1] = row + 1;
      places[i] = length - 1;
    }
    return { column: this.#decode(start, ranges), rows: places };
  }

  #decode(batchStart: number, ranges: readonly (readonly [number, number])[]): Column {
    const { node, group } = this;
    if (group.batchStart() !== batchStart) {
      throw new Error("A batch was read after the next one was asked for.");
    }
    if (this.failure) throw this.failure;
    this.#wentBack ||= ranges[0][0] < this.#row;
    this.#row = ranges.at(-1)![1];
    try {
      this.#leaves ??= new Map(leavesOf(node).map((leaf) => [leaf.index, group.openLeaf(leaf)]));
      for (const reader of this.#leaves.values()) {
        reader.startBatch();
        for (const [start, end] of ranges) reader.append(start, end);
        if (this.#row === group.rows && !reader.finished) {
          throw new Error("a column has more rows than its row group");
        }
      }
      const length = ranges.reduce((total, [start, end]) => total + end - start, 0);
      return assemble(node, this.#leaves, length, group.memory);
    } catch (error) {
      throw this.failure = this.explain(error);
    }
  }
}

/** The places of the rows, from the least row's to the greatest's. A filter's are in order already. */
function ascendingOrder(rows: Int32Array): number[] {
  const order: number[] = [];
  let isAscending = true;
  for (let i = 0; i < rows.length; i++) {
    order.push(i);
    if (i > 0 && rows[i] < rows[i - 1]) isAscending = false;
  }
  return isAscending ? order : order.sort((a, b) => rows[a] - rows[b]);
}
