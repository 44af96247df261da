// A hash table with linear probing, over records that `records.ts` encoded.
//
// Rows lie end to end in the order they came, and a key's id is the number of its row. A row is the
// key's record, and then whatever its owner keeps there. The upper bits of a hash choose a slot. The
// slot holds the id plus one, and above that the hash's other bits, so that few rows are compared in
// vain.
//
// Records are searched a few hundred at a time. A first pass, without branches, settles those that
// match the row of their first slot. WebAssembly has no prefetch, but such a loop has many cache
// misses in flight at once. A second pass probes for the others, in order, and finds their memory near.

import { APPEND, FIND } from "../../constants/hashing.ts";
import { get, isValid, set } from "../support/arrays.ts";
import { fillExactly } from "../support/bytes.ts";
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
  /** A Bloom filter of 2 ** `filterBits` words, or 0. A key has two bits in one word. */
  filter: usize = 0;
  filterBits: u32 = 0;
}

/** What the first pass has read must still be in the nearest caches for the second. */
const ROWS_PER_PASS = 256;
/** More slots than this miss the caches, and are read in a pass of their own before the first. */
const CACHED_SLOT_BITS: u32 = 18;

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

/** Whether the bytes are the same. Those of long texts hardly ever are, since their addresses differ. */
// @inline
function sameRecord(a: usize, b: usize, size: usize): bool {
  if (size == 8) return load<u64>(a) == load<u64>(b);
  let differences = v128.xor(v128.load(a + size - 16), v128.load(b + size - 16));
  if (size > 16) differences = v128.or(differences, v128.xor(v128.load(a), v128.load(b)));
  for (let at: usize = 16; size > 32 && at < size - 16; at += 16) {
    differences = v128.or(differences, v128.xor(v128.load(a + at), v128.load(b + at)));
  }
  return !v128.any_true(differences);
}

/** The first pass. It lists the rows that it leaves at `rest`, and gives the end of that list. */
// @inline
function tryFirstSlotsOf(
  table: Table,
  size: usize,
  inserts: bool,
  records: usize,
  step: usize,
  first: i32,
  end: i32,
  ids: usize,
  rest: usize,
): usize {
  const slots = table.slots, rows = table.rows, stride = table.stride, bits = table.slotBits;
  const mask = (<u32> 1 << bits) - 1;
  for (let row = first, record = records + <usize> first * step; row < end; row++, record += step) {
    const hash = load<u32>(record + size - 4), slot = get<u32>(slots, hash >> (32 - bits));
    // If the rest of the hash differs, row 0 is compared in vain.
    const found = (slot ^ (hash << bits)) - 1, id = select<u32>(found, 0, found < mask);
    const isAbsent = <i32> (slot == 0) & <i32> !inserts;
    set<u32>(ids, row, id | -isAbsent);
    store<i32>(rest, row);
    rest += <usize> ((isAbsent | <i32> sameRecord(rows + <usize> id * stride, record, size)) ^ 1) <<
      2;
  }
  return rest;
}

function tryFirstSlots(
  table: Table,
  inserts: bool,
  records: usize,
  step: usize,
  first: i32,
  end: i32,
  ids: usize,
  rest: usize,
): usize {
  const size = table.keyBytes;
  if (size == 8) return tryFirstSlotsOf(table, 8, inserts, records, step, first, end, ids, rest);
  if (size == 16) return tryFirstSlotsOf(table, 16, inserts, records, step, first, end, ids, rest);
  if (size == 24) return tryFirstSlotsOf(table, 24, inserts, records, step, first, end, ids, rest);
  return tryFirstSlotsOf(table, size, inserts, records, step, first, end, ids, rest);
}

// @inline
function filterWordOf(filter: usize, filterBits: u32, hash: u32): usize {
  return filter + <usize> (hash >> (32 - filterBits)) * 4;
}

/** Shifts count modulo 32. The lowest bits of a hash are left out, since a partition's are all alike. */
// @inline
function filterMaskOf(hash: u32): u32 {
  return (1 << (hash >> 8)) | (1 << ((hash * 0x9e3779b1) >> 27));
}

/** In place of the first pass, if few keys are in the table: lists those that the filter lets by. */
function tryFilter(
  table: Table,
  hashes: usize,
  step: usize,
  first: i32,
  end: i32,
  ids: usize,
  rest: usize,
): usize {
  const filter = table.filter, filterBits = table.filterBits;
  fillExactly(ids + <usize> first * 4, 255, <usize> (end - first) * 4);
  for (let row = first; row < end; row++, hashes += step) {
    const hash = load<u32>(hashes), mask = filterMaskOf(hash);
    store<i32>(rest, row);
    rest += <usize> ((load<u32>(filterWordOf(filter, filterBits, hash)) & mask) == mask) << 2;
  }
  return rest;
}

/** What it reads goes to `sink`, so that the reading is not optimised away. */
function touchSlots(table: Table, hashes: usize, step: usize, count: i32, sink: usize): void {
  const slots = table.slots, shift = 32 - table.slotBits;
  let total: u32 = 0;
  for (const end = hashes + <usize> count * step; hashes < end; hashes += step) {
    total ^= get<u32>(slots, load<u32>(hashes) >> shift);
  }
  store<u32>(sink, total);
}

/** The same for the first text of the listed rows' candidates. */
function touchTexts(table: Table, ids: usize, listed: usize, end: usize, sink: usize): void {
  let total: u32 = 0;
  for (; listed < end; listed += 4) {
    const cell = table.rows + get<usize>(ids, load<i32>(listed)) * table.stride;
    const text = select(load<usize>(cell), cell, isLong(cell));
    const length = select<usize>(load<usize>(cell, 4), 0, isLong(cell));
    total ^= load<u32>(text) ^ load<u32>(text + (length >> 1)) ^ load<u32>(text + length);
  }
  store<u32>(sink, total);
}

/** The second pass, over the listed rows. It gives the row at which it ran out of room, or -1. */
// @inline
function probeRows(
  table: Table,
  keyBytes: usize,
  textBytes: usize,
  inserts: bool,
  records: usize,
  step: usize,
  validity: usize,
  texts: TextStore,
  listed: usize,
  end: usize,
  ids: usize,
): i32 {
  const slots = table.slots, rows = table.rows, stride = table.stride, bits = table.slotBits;
  const mask = (<u32> 1 << bits) - 1;
  for (; listed < end; listed += 4) {
    const row = load<i32>(listed), record = records + <usize> row * step;
    if (!isValid(validity, row)) continue;
    const hash = load<u32>(record + keyBytes - 4), tag = hash << bits;
    let id = -1;
    for (let at = hash >> (32 - bits);; at = (at + 1) & mask) {
      const slot = get<u32>(slots, at), found = (slot ^ tag) - 1;
      if (slot == 0) {
        if (!inserts) break;
        if (!addRow(table, record, keyBytes, textBytes, texts)) return row;
        set<u32>(slots, at, tag | <u32> table.count);
        id = table.count - 1;
        break;
      }
      if (found < mask && sameKey(rows + <usize> found * stride, record, keyBytes, textBytes)) {
        id = <i32> found;
        break;
      }
    }
    set<i32>(ids, row, id);
  }
  return -1;
}

/**
 * Writes the id of each record's key, from row `first` on, or -1 if it has none. That of a row that
 * is not valid is arbitrary. It gives `count`, or the row at which the table or `store` ran out of
 * room. With a store of 0, long text is not copied. `rest` is room for 257 numbers.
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
  rest: usize,
): i32 {
  const table = changetype<Table>(header), texts = changetype<TextStore>(store);
  const size = table.keyBytes, textBytes = table.textBytes, inserts = mode != FIND;
  if (mode == APPEND) {
    for (let row = first; row < count; row++) {
      if (!addRow(table, records + <usize> row * step, size, textBytes, texts)) return row;
      set<i32>(ids, row, table.count - 1);
    }
    return count;
  }
  let triesFilter = !inserts && table.filter != 0;
  for (; first < count; first += ROWS_PER_PASS) {
    const end = min(count, first + ROWS_PER_PASS);
    const hashes = records + <usize> first * step + size - 4;
    let last = rest;
    if (triesFilter) {
      last = tryFilter(table, hashes, step, first, end, ids, rest);
      // The filter pays only while it drops most rows.
      triesFilter = last - rest < <usize> (end - first) * 4 / 3;
    } else if (table.count == 0) {
      for (let row = first; row < end; row++, last += 4) set<i32>(last, 0, row);
    } else {
      if (table.slotBits > CACHED_SLOT_BITS) touchSlots(table, hashes, step, end - first, rest);
      last = tryFirstSlots(table, inserts, records, step, first, end, ids, rest);
      if (textBytes > 0) touchTexts(table, ids, rest, last, last);
    }
    const stopped = textBytes == 0
      ? probeRows(table, size, 0, inserts, records, step, validity, texts, rest, last, ids)
      : probeRows(table, size, textBytes, inserts, records, step, validity, texts, rest, last, ids);
    if (stopped >= 0) return stopped;
  }
  return count;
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

/** Fills an empty filter from the rows. */
// @kernel
export function fillFilter(header: usize): void {
  const table = changetype<Table>(header);
  let hashes = table.rows + table.keyBytes - 4;
  for (let id = 0, count = table.count; id < count; id++, hashes += table.stride) {
    const word = filterWordOf(table.filter, table.filterBits, load<u32>(hashes));
    store<u32>(word, load<u32>(word) | filterMaskOf(load<u32>(hashes)));
  }
}
