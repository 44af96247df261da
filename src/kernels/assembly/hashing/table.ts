// A hash table with linear probing, over records that `records.ts` encoded.
//
// Rows lie end to end in the order they came, and a key's id is the number of its row. A row is the
// key's record, and then whatever its owner keeps there. The upper bits of a hash choose a slot. The
// slot holds the id plus one, and above that the hash's other bits, so that few rows are compared in
// vain. WebAssembly has no prefetch, but a loop that only loads has many cache misses in flight, so a
// large table's slots and rows are touched before they are searched.

import { APPEND, FIND } from "../../constants/hashing.ts";
import { get, isValid, set } from "../support/arrays.ts";
import { hasRoom, isLong, keepText, type TextStore } from "../support/cells.ts";
import { sameBytes } from "../support/text.ts";

/** `KeyTable` in src/exec/hashing writes the same members. */
// @unmanaged
export class Table {
  count: i32 = 0;
  capacity: i32 = 0;
  slots: usize = 0;
  slotBits: u32 = 0;
  rows: usize = 0;
  stride: usize = 0;
  keyBytes: usize = 0;
  textBytes: usize = 0;
}

/** What has been touched must still be in the nearest caches when it is searched. */
const TOUCHED_ROWS = 256;
/** A table of this size is taken to be in those caches already. */
const CACHED_BYTES: usize = 1 << 20;

// @inline
function sameKey(a: usize, b: usize, keyBytes: usize, textBytes: usize): bool {
  let at: usize = 0;
  for (; at < textBytes; at += 16) {
    const same = i8x16.bitmask(i8x16.eq(v128.load(a + at), v128.load(b + at)));
    if (same == 0xffff) continue;
    if ((same | 15) != 0xffff || !isLong(a + at)) return false;
    if (!sameBytes(load<usize>(a + at), load<usize>(b + at), load<i32>(a + at, 4))) return false;
  }
  let differences: u64 = 0;
  for (; at < keyBytes; at += 8) differences |= load<u64>(a + at) ^ load<u64>(b + at);
  return differences == 0;
}

/** Gives false if there is no room for the row, or for its text. */
// @inline
function addRow(
  table: Table,
  record: usize,
  keyBytes: usize,
  textBytes: usize,
  texts: TextStore,
): bool {
  if (table.count == table.capacity) return false;
  const row = table.rows + <usize> table.count * table.stride;
  for (let at: usize = 0; at < keyBytes; at += 16) v128.store(row + at, v128.load(record + at));
  for (let at = keyBytes; at < table.stride; at += 16) v128.store(row + at, i64x2.splat(0));
  if (changetype<usize>(texts) != 0) {
    let size: usize = 0;
    for (let at: usize = 0; at < textBytes; at += 16) {
      if (isLong(record + at)) size += load<usize>(record + at, 4);
    }
    if (size > 0) {
      if (!hasRoom(texts, size)) return false;
      for (let at: usize = 0; at < textBytes; at += 16) {
        if (isLong(row + at)) keepText(texts, row + at);
      }
    }
  }
  table.count++;
  return true;
}

/** What it reads goes to `sink`, so that the reading is not optimised away. */
function touch(table: Table, hashes: usize, step: usize, count: i32, sink: usize): void {
  const slots = table.slots, rows = table.rows, stride = table.stride, bits = table.slotBits;
  const mask = (<u32> 1 << bits) - 1, end = hashes + <usize> count * step;
  let total: u32 = 0;
  for (let at = hashes; at < end; at += step) {
    total ^= get<u32>(slots, load<u32>(at) >> (32 - bits));
  }
  for (let at = hashes; at < end; at += step) {
    const hash = load<u32>(at), slot = get<u32>(slots, hash >> (32 - bits)) ^ (hash << bits);
    const row = rows + <usize> select<u32>(slot - 1, 0, slot - 1 < mask) * stride;
    total ^= load<u32>(row) ^ load<u32>(row + stride - 4);
  }
  store<u32>(sink, total);
}

// @inline
function searchRows(
  table: Table,
  keyBytes: usize,
  textBytes: usize,
  mode: i32,
  records: usize,
  step: usize,
  validity: usize,
  texts: TextStore,
  first: i32,
  end: i32,
  ids: usize,
): i32 {
  const slots = table.slots, rows = table.rows, stride = table.stride, bits = table.slotBits;
  const mask = (<u32> 1 << bits) - 1;
  for (let row = first, record = records + <usize> first * step; row < end; row++, record += step) {
    const hash = load<u32>(record + keyBytes - 4), tag = hash << bits;
    let id = -1;
    if (isValid(validity, row)) {
      for (let at = hash >> (32 - bits);; at = (at + 1) & mask) {
        const slot = get<u32>(slots, at);
        if (slot == 0) {
          if (mode == FIND) break;
          if (!addRow(table, record, keyBytes, textBytes, texts)) return row;
          set<u32>(slots, at, tag | <u32> table.count);
          id = table.count - 1;
          break;
        }
        const found = (slot ^ tag) - 1;
        if (found < mask && sameKey(rows + <usize> found * stride, record, keyBytes, textBytes)) {
          id = <i32> found;
          break;
        }
      }
    }
    set<i32>(ids, row, id);
  }
  return end;
}

/**
 * Writes the id of each record's key, from row `first` on, or -1 if it has none or is not valid.
 * It gives `count`, or the row at which the table or `store` ran out of room. With a store of 0, long
 * text is not copied.
 */
// @kernel
export function searchKeys(
  header: usize,
  mode: i32,
  records: usize,
  step: usize,
  validity: usize,
  store: usize,
  first: i32,
  count: i32,
  ids: usize,
): i32 {
  const table = changetype<Table>(header), texts = changetype<TextStore>(store);
  const size = table.keyBytes, textBytes = table.textBytes;
  if (mode == APPEND) {
    for (let row = first; row < count; row++) {
      if (!addRow(table, records + <usize> row * step, size, textBytes, texts)) return row;
      set<i32>(ids, row, table.count - 1);
    }
    return count;
  }
  const isLarge = (<usize> 4 << table.slotBits) + <usize> table.count * table.stride > CACHED_BYTES;
  while (first < count) {
    const end = min(count, first + TOUCHED_ROWS);
    if (isLarge) {
      touch(table, records + <usize> first * step + size - 4, step, end - first, ids + first * 4);
    }
    first = size == 8
      ? searchRows(table, 8, 0, mode, records, step, validity, texts, first, end, ids)
      : size == 16
      ? searchRows(table, 16, 0, mode, records, step, validity, texts, first, end, ids)
      : size == 24 && textBytes == 16
      ? searchRows(table, 24, 16, mode, records, step, validity, texts, first, end, ids)
      : searchRows(table, size, textBytes, mode, records, step, validity, texts, first, end, ids);
    if (first < end) break;
  }
  return first;
}

/** Fills empty slots from the rows, whose keys all differ. */
// @kernel
export function fillSlots(header: usize): void {
  const table = changetype<Table>(header);
  const slots = table.slots, bits = table.slotBits, mask = (<u32> 1 << bits) - 1;
  let hashes = table.rows + table.keyBytes - 4;
  for (let id = 1, count = table.count; id <= count; id++, hashes += table.stride) {
    let at = load<u32>(hashes) >> (32 - bits);
    while (get<u32>(slots, at) != 0) at = (at + 1) & mask;
    set<u32>(slots, at, (load<u32>(hashes) << bits) | <u32> id);
  }
}
