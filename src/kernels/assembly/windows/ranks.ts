// Each of these reads arrays with a number for each row, such as where its partition starts.

import { get, set } from "../support/arrays.ts";

/** The places of `rows` in their partitions, from 1. */
// @kernel
export function placesFromOne(rows: usize, starts: usize, count: i32, target: usize): void {
  for (let at: usize = 0; at < <usize> count * 4; at += 16) {
    const four = i32x4.add(i32x4.sub(v128.load(rows + at), v128.load(starts + at)), i32x4.splat(1));
    v128.store(target + 2 * at, i64x2.extend_low_i32x4_s(four));
    v128.store(target + 2 * at, i64x2.extend_high_i32x4_s(four), 16);
  }
}

/** Goes on from the `rank` of the row before, and gives that of the last. */
// @kernel
export function denseRanks(
  partitionMarks: usize,
  peerMarks: usize,
  count: i32,
  rank: i32,
  target: usize,
): i32 {
  for (let i = 0; i < count; i++) {
    rank = select<i32>(0, rank, get<u8>(partitionMarks, i)) + <i32> get<u8>(peerMarks, i);
    set<i64>(target, i, rank);
  }
  return rank;
}

/** The share of its partition, less `leftOut` rows, that comes before each of `rows`. */
// @kernel
export function sharesBefore(
  rows: usize,
  starts: usize,
  ends: usize,
  leftOut: i32,
  count: i32,
  target: usize,
): void {
  for (let i = 0; i < count; i++) {
    const start = get<i32>(starts, i), size = max(1, get<i32>(ends, i) - start - leftOut);
    set<f64>(target, i, <f64> (get<i32>(rows, i) - start) / <f64> size);
  }
}

/** The first buckets take one more row each, until no row is left over. */
// @kernel
export function bucketNumbers(
  first: i32,
  starts: usize,
  ends: usize,
  buckets: i32,
  count: i32,
  target: usize,
): void {
  for (let i = 0; i < count; i++) {
    const start = get<i32>(starts, i), size = get<i32>(ends, i) - start, place = first + i - start;
    const small = size / buckets, larger = size - small * buckets;
    const bucket = place < larger * (small + 1) ? place / (small + 1) : (place - larger) / small;
    set<i64>(target, i, bucket + 1);
  }
}
