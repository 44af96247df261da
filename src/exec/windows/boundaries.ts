// Where partitions, and groups of peers, begin among sorted rows.

import type { Column } from "../../columns/mod.ts";
import { type HeapArena, withScratch } from "../../kernels/mod.ts";
import { ANY_ORDER, keyParts } from "../sorting/sort_keys.ts";

/** A byte for each row, which is 1 where a group begins. */
export interface Marks {
  readonly partitions: Uint8Array;
  /** Peers are the rows of a partition that are equal in every order key. */
  readonly peers: Uint8Array;
}

/** The marks of the listed rows, which are in sorted order. */
export function marksOf(
  partitionKeys: readonly Column[],
  orderKeys: readonly Column[],
  rows: Int32Array,
  memory: HeapArena,
): Marks {
  const { kernels } = memory;
  const mark = (keys: readonly Column[], marks: Uint8Array): Uint8Array => {
    for (const key of keys) {
      withScratch((scratch) => {
        const { address, count } = keyParts([key], [ANY_ORDER], scratch);
        kernels.markChanges(address, count, scratch.address(rows), rows.length, marks.byteOffset);
      });
    }
    return marks;
  };
  const partitions = memory.output(Uint8Array, rows.length);
  kernels.fillBytes(partitions.byteOffset, 0, rows.length);
  mark(partitionKeys, partitions)[0] = 1;
  if (orderKeys.length === 0) return { partitions, peers: partitions };
  const peers = memory.output(Uint8Array, rows.length);
  peers.set(partitions);
  return { partitions, peers: mark(orderKeys, peers) };
}

/** Turns marks into each row's bounds, a chunk of rows at a time. */
export class Groups {
  readonly marks: Uint8Array;
  /** The last group that was searched for, since a long one is asked for by many chunks. */
  #known = { start: 0, end: 0 };

  constructor(marks: Uint8Array) {
    this.marks = marks;
  }

  /** For the rows from `first` up to `end`. The result lies in the heap. */
  bounds(side: "starts" | "ends", first: number, end: number, memory: HeapArena): Int32Array {
    const { kernels } = memory;
    const marks = memory.address(this.marks.subarray(first, end));
    const bounds = memory.output(Int32Array, end - first);
    if (side === "starts") {
      kernels.groupStarts(marks, first, end - first, this.#around(first).start, bounds.byteOffset);
    } else {kernels.groupEnds(
        marks,
        first,
        end - first,
        this.#around(end - 1).end,
        bounds.byteOffset,
      );}
    return bounds;
  }

  #around(row: number): { start: number; end: number } {
    if (row >= this.#known.start && row < this.#known.end) return this.#known;
    const next = this.marks.indexOf(1, row + 1);
    const start = this.marks.lastIndexOf(1, row);
    return this.#known = { start, end: next < 0 ? this.marks.length : next };
  }
}
