// The keys of a dense index have 32 or 64 bits. A key's place is its distance from `least`. With
// `ranks`, each 32 places have a word of bits that says which have a key, and then the number of
// keys before them, and only those places have a number.

import { get, getBit, isValid, set } from "../support/arrays.ts";

// @inline
function keyAt(keys: usize, isWide: bool, row: i32): i64 {
  return isWide ? get<i64>(keys, row) : <i64> get<i32>(keys, row);
}

// @inline
function rankOf(ranks: usize, place: i32): i32 {
  const entry = ranks + <usize> (place >> 5) * 8;
  return load<i32>(entry, 4) + popcnt(load<i32>(entry) & ~(-1 << place));
}

// @kernel
export function markDenseKeys(
  keys: usize,
  isWide: bool,
  validity: usize,
  count: i32,
  least: i64,
  ranks: usize,
): void {
  for (let row = 0; row < count; row++) {
    if (!isValid(validity, row)) continue;
    const place = <i32> (keyAt(keys, isWide, row) - least),
      entry = ranks + <usize> (place >> 5) * 8;
    store<i32>(entry, load<i32>(entry) | (1 << place));
  }
}

// @kernel
export function rankDenseKeys(ranks: usize, entryCount: i32): void {
  for (let i = 0, total = 0; i < entryCount; i++, ranks += 8) {
    store<i32>(ranks, total, 4);
    total += popcnt(load<i32>(ranks));
  }
}

/** Numbers new keys from `keyCount` on, writes each row's id, and gives the new count. */
// @kernel
export function numberDenseKeys(
  keys: usize,
  isWide: bool,
  validity: usize,
  count: i32,
  least: i64,
  ranks: usize,
  numbers: usize,
  keyCount: i32,
  ids: usize,
): i32 {
  for (let row = 0; row < count; row++) {
    let number = 0;
    if (isValid(validity, row)) {
      const place = <i32> (keyAt(keys, isWide, row) - least);
      const at = numbers + <usize> (ranks == 0 ? place : rankOf(ranks, place)) * 4;
      number = load<i32>(at);
      keyCount += <i32> (number == 0);
      number = select(keyCount, number, number == 0);
      store<i32>(at, number);
    }
    set<i32>(ids, row, number - 1);
  }
  return keyCount;
}

// @inline
function searchDenseLoop(
  keys: usize,
  isWide: bool,
  count: i32,
  least: i64,
  placeCount: i32,
  ranks: usize,
  numbers: usize,
  ids: usize,
): void {
  for (let row = 0; row < count; row++) {
    // The place after the last has no key.
    let place = <i32> min(<u64> (keyAt(keys, isWide, row) - least), <u64> placeCount);
    let isThere = -1;
    if (ranks != 0) {
      isThere = -getBit(ranks + <usize> (place >> 5) * 8, place & 31);
      place = rankOf(ranks, place) & isThere;
    }
    set<i32>(ids, row, (get<i32>(numbers, place) & isThere) - 1);
  }
}

// @kernel
export function searchDenseKeys(
  keys: usize,
  isWide: bool,
  count: i32,
  least: i64,
  placeCount: i32,
  ranks: usize,
  numbers: usize,
  ids: usize,
): void {
  if (isWide) searchDenseLoop(keys, true, count, least, placeCount, ranks, numbers, ids);
  else searchDenseLoop(keys, false, count, least, placeCount, ranks, numbers, ids);
}
