// Numbers that describe each text, as Int64.

import { get, set } from "../support/arrays.ts";
import { leadBits, pointAt } from "../support/utf8.ts";

// @kernel
export function countBytes(offsets: usize, count: i32, target: usize): void {
  for (const end = target + <usize> count * 8; target < end; target += 32, offsets += 16) {
    const sizes = i32x4.sub(v128.load(offsets, 4), v128.load(offsets));
    v128.store(target, i64x2.extend_low_i32x4_u(sizes));
    v128.store(target, i64x2.extend_high_i32x4_u(sizes), 16);
  }
}

/**
 * A loop for each row would end at a place that the processor cannot guess. So a first pass notes,
 * for each 64 bytes of the batch, which of them start a code point and how many did before. `ranks`
 * has 16 bytes for each such block, and one more.
 */
// @kernel
export function countCodePoints(
  offsets: usize,
  bytes: usize,
  count: i32,
  ranks: usize,
  target: usize,
): void {
  const first = load<i32>(offsets), size = <usize> (get<i32>(offsets, count) - first);
  let total: u64 = 0;
  for (let done: usize = 0; done <= size; done += 64) {
    const at = bytes + <usize> first + done;
    const leads = <u64> <u32> (leadBits(at) | (leadBits(at + 16) << 16)) |
      (<u64> (leadBits(at + 32) | (leadBits(at + 48) << 16)) << 32);
    store<u64>(ranks + (done >> 2), leads);
    store<u64>(ranks + (done >> 2), total, 8);
    total += popcnt(leads);
  }
  let before: u64 = 0;
  for (let row = 0; row < count; row++) {
    const end = get<i32>(offsets + 4, row) - first, block = ranks + <usize> (end >> 6) * 16;
    const rank = load<u64>(block, 8) + popcnt(load<u64>(block) & ((<u64> 1 << <u64> end) - 1));
    set<u64>(target, row, rank - before);
    before = rank;
  }
}

/** Empty text gives 0. */
// @kernel
export function firstCodePoints(offsets: usize, bytes: usize, count: i32, target: usize): void {
  for (let row = 0; row < count; row++) {
    const start = get<i32>(offsets, row);
    set<i64>(target, row, start < get<i32>(offsets + 4, row) ? pointAt(bytes + <usize> start) : 0);
  }
}
