// Each partition keeps the best scores that it has seen in a binary heap, with the worst at the root.
// A score is 64 bits of a row's first order key, higher for a row that sorts earlier. Rows that differ
// may have the same score, but never scores in the wrong order. A heap starts as zeros.

import { PART_BYTES, PART_F64, PART_I32, PART_I64 } from "../../constants/sort_keys.ts";
import { get, getBit, set } from "../support/arrays.ts";
import { bytesAt, type KeyPart, lengthAt, partAt, textWord, wordOf } from "../support/sort_keys.ts";

const SIGN: u64 = 1 << 63;

/** Scores the rows of one key. With no parts they are all alike. */
// @kernel
export function scoreRows(parts: usize, partCount: i32, count: i32, scores: usize): void {
  if (partCount < 2) {
    for (let row = 0; row < count; row++) set<u64>(scores, row, 1);
    return;
  }
  const part = partAt(parts, 1), kind = part.kind, flip = ~<u64> <i64> part.flip;
  if (partCount == 3) {
    for (let row = 0; row < count; row++) {
      const low = get<i64>(part.values - 8, 2 * row), high = get<i64>(part.values, 2 * row);
      const clamped = select<i64>(low, (high >> 63) ^ i64.MAX_VALUE, high == low >> 63);
      set<u64>(scores, row, <u64> clamped ^ SIGN ^ flip);
    }
  } else if (kind == PART_BYTES) {
    for (let row = 0; row < count; row++) {
      set<u64>(scores, row, textWord(bytesAt(part, row), lengthAt(part, row)) ^ flip);
    }
  } else if (kind == PART_I32) scoreAs(PART_I32, part, count, flip, scores);
  else if (kind == PART_I64) scoreAs(PART_I64, part, count, flip, scores);
  else if (kind == PART_F64) scoreAs(PART_F64, part, count, flip, scores);
  else scoreAs(kind, part, count, flip, scores);
  const validity = part.validity, ofNull = ~<u64> <i64> partAt(parts, 0).flip;
  for (let row = 0; validity && row < count; row++) {
    set<u64>(scores, row, select<u64>(get<u64>(scores, row), ofNull, getBit(validity, row)));
  }
}

// @inline
function scoreAs(kind: i32, part: KeyPart, count: i32, flip: u64, scores: usize): void {
  const values = part.values, strideBytes = part.strideBytes;
  for (let row = 0; row < count; row++) {
    set<u64>(scores, row, wordOf(kind, values, strideBytes, row) ^ flip);
  }
}

/**
 * Lists the rows whose partitions have not seen `limit` better scores, and gives their count. With
 * `dropsTies` an equal score counts as better, but for the two that a null may share with a value.
 */
// @kernel
export function selectPartitionTops(
  scores: usize,
  partitions: usize,
  count: i32,
  heaps: usize,
  stride: usize,
  limit: i32,
  dropsTies: bool,
  rows: usize,
): i32 {
  // A first pass without branches drops most rows, and lets their cache misses overlap.
  let near = 0;
  for (let row = 0; row < count; row++) {
    set<i32>(rows, near, row);
    const worst = load<u64>(heaps + <usize> get<i32>(partitions, row) * stride);
    near += <i32> (get<u64>(scores, row) >= worst);
  }
  let kept = 0;
  for (let i = 0; i < near; i++) {
    const row = get<i32>(rows, i), score = get<u64>(scores, row);
    const heap = heaps + <usize> get<i32>(partitions, row) * stride, worst = load<u64>(heap);
    if (score > worst) replaceWorst(heap, limit, score);
    else if (score < worst || (dropsTies && score != 0 && ~score != 0)) continue;
    set<i32>(rows, kept++, row);
  }
  return kept;
}

// @inline
function replaceWorst(heap: usize, size: i32, score: u64): void {
  let at = 0;
  for (let child = 1; child < size; child = 2 * at + 1) {
    child += <i32> (child + 1 < size) & <i32> (get<u64>(heap, child + 1) < get<u64>(heap, child));
    if (get<u64>(heap, child) >= score) break;
    set<u64>(heap, at, get<u64>(heap, child));
    at = child;
  }
  set<u64>(heap, at, score);
}
