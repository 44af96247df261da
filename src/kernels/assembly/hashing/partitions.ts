// Sorts by partition, which is the low bits of a hash, and lets rows with text leave their heap.

import { PARTITION_COUNT } from "../../constants/hashing.ts";
import { get, set } from "../support/arrays.ts";
import { copyLoosely, fillExactly } from "../support/bytes.ts";
import { isLong } from "../support/cells.ts";

/**
 * Lists the rows by partition, in their order, and writes each listed row's partition. The hashes
 * are `stride` apart. `cursors` is room for a number for each partition.
 */
// @kernel
export function orderByPartition(
  hashes: usize,
  stride: usize,
  count: i32,
  cursors: usize,
  rows: usize,
  partitions: usize,
): void {
  fillExactly(cursors, 0, PARTITION_COUNT * 4);
  for (let row = 0; row < count; row++) {
    const partition = load<i32>(hashes + <usize> row * stride) & (PARTITION_COUNT - 1);
    set<u8>(partitions, row, <u8> partition);
    set<i32>(cursors, partition, get<i32>(cursors, partition) + 1);
  }
  for (let partition = 0, start = 0; partition < PARTITION_COUNT; partition++) {
    const size = get<i32>(cursors, partition);
    set<i32>(cursors, partition, start);
    start += size;
  }
  for (let row = 0; row < count; row++) {
    const cursor = cursors + <usize> get<u8>(partitions, row) * 4;
    set<i32>(rows, load<i32>(cursor), row);
    store<i32>(cursor, load<i32>(cursor) + 1);
  }
  for (let partition = 0, start = 0; partition < PARTITION_COUNT; partition++) {
    const end = get<i32>(cursors, partition);
    fillExactly(partitions + <usize> start, <u8> partition, <usize> (end - start));
    start = end;
  }
}

// In the kernels below, `cells` lists where in a row its `cellCount` text cells are.

/** Writes the offsets of a column that has each row's long texts end to end, and gives its size. */
// @kernel
export function measureLongText(
  rows: usize,
  stride: usize,
  count: i32,
  cells: usize,
  cellCount: i32,
  offsets: usize,
): f64 {
  let total: i64 = 0;
  store<i32>(offsets, 0);
  for (let row = 0; row < count; row++, rows += stride) {
    for (let i = 0; i < cellCount; i++) {
      const cell = rows + get<usize>(cells, i);
      if (isLong(cell)) total += load<i32>(cell, 4);
    }
    set<i32>(offsets + 4, row, <i32> total);
  }
  return <f64> total;
}

/** Points the rows' long cells at that column's `bytes`. If it `copies`, it first puts them there. */
// @kernel
export function moveLongText(
  rows: usize,
  stride: usize,
  count: i32,
  cells: usize,
  cellCount: i32,
  copies: bool,
  bytes: usize,
): void {
  for (let row = 0; row < count; row++, rows += stride) {
    for (let i = 0; i < cellCount; i++) {
      const cell = rows + get<usize>(cells, i);
      if (!isLong(cell)) continue;
      if (copies) copyLoosely(bytes, load<usize>(cell), load<usize>(cell, 4));
      // An address means nothing elsewhere, and would make equal rows differ.
      store<usize>(cell, copies ? 0 : bytes);
      bytes += load<usize>(cell, 4);
    }
  }
}
