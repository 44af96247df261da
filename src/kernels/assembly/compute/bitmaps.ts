// A bitmap at address 0 has every bit set. Bits past a bitmap's length are arbitrary.

import { get, set } from "../support/arrays.ts";

// @inline
function vectorOf(bits: usize, at: usize): v128 {
  return bits == 0 ? i8x16.splat(-1) : v128.load(bits + at);
}

/** The 64 bits from `first` on, with those from `count` on cleared. */
// @inline
function wordOf(bits: usize, first: i32, count: i32): u64 {
  const word = bits == 0 ? <u64> -1 : get<u64>(bits, first >> 6);
  return count - first >= 64 ? word : word & ((<u64> 1 << <u64> (count - first)) - 1);
}

// @inline
function truthOf(table: i32, place: i32): v128 {
  return i32x4.splat(-((table >> place) & 1));
}

/** Applies any function of two bits, given as its truth table. */
// @kernel
export function combineBits(
  table: i32,
  a: usize,
  b: usize,
  count: i32,
  target: usize,
): void {
  const neither = truthOf(table, 0), second = truthOf(table, 1);
  const first = truthOf(table, 2), both = truthOf(table, 3);
  for (let at: usize = 0, end = (<usize> count + 7) >> 3; at < end; at += 16) {
    const y = vectorOf(b, at);
    const ifSet = v128.bitselect(both, first, y),
      ifClear = v128.bitselect(second, neither, y);
    v128.store(target + at, v128.bitselect(ifSet, ifClear, vectorOf(a, at)));
  }
}

// @kernel
export function countBits(bits: usize, count: i32): i32 {
  let total: u64 = 0;
  for (let first = 0; first < count; first += 64) {
    total += popcnt(wordOf(bits, first, count));
  }
  return <i32> total;
}

/** Lists the places of the set bits, which makes a selection vector, and counts them. */
// @kernel
export function selectBits(bits: usize, count: i32, target: usize): i32 {
  let kept = 0;
  for (let first = 0; first < count; first += 64) {
    let word = wordOf(bits, first, count);
    let at = target + <usize> kept * 4;
    kept += <i32> popcnt(word);
    if (word == <u64> -1) {
      let rows = i32x4.add(i32x4.splat(first), i32x4(0, 1, 2, 3));
      for (const end = at + 256; at < end; at += 16) {
        v128.store(at, rows);
        rows = i32x4.add(rows, i32x4.splat(4));
      }
      continue;
    }
    // Four at a time, needed or not, leaves the processor fewer branches to guess.
    for (; word != 0; at += 16) {
      store<i32>(at, first + <i32> ctz(word));
      word &= word - 1;
      store<i32>(at, first + <i32> ctz(word), 4);
      word &= word - 1;
      store<i32>(at, first + <i32> ctz(word), 8);
      word &= word - 1;
      store<i32>(at, first + <i32> ctz(word), 12);
      word &= word - 1;
    }
  }
  return kept;
}

/** Writes `first`, `first + step` and so on. */
// @kernel
export function fillSequence(
  first: i32,
  step: i32,
  count: i32,
  target: usize,
): void {
  let values = i32x4.add(i32x4.splat(first), i32x4.mul(i32x4.splat(step), i32x4(0, 1, 2, 3)));
  for (let i = 0; i < count; i += 4) {
    set<v128>(target, i >> 2, values);
    values = i32x4.add(values, i32x4.splat(step * 4));
  }
}
