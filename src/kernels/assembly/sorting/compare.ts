// Rows against the rows of another batch: a top-N's bound, or the splitters between ranges of keys.

import { PART_BIT, PART_BYTES, PART_F64, PART_I32, PART_I64 } from "../../constants/sort_keys.ts";
import { get, getBit, isValid, set } from "../support/arrays.ts";
import {
  bytesAt,
  compareBytes,
  compareRows,
  type KeyPart,
  lengthAt,
  partAt,
  wordAt,
} from "../support/sort_keys.ts";

const BLOCK_ROWS = 32;

/** For each of `count` rows, how many of the sorted rows come before it, or also equal it. */
// @kernel
export function searchSorted(
  sorted: usize,
  sortedCount: i32,
  parts: usize,
  partCount: i32,
  count: i32,
  countsEqual: bool,
  places: usize,
): void {
  for (let row = 0; row < count; row++) {
    let low = 0;
    for (let high = sortedCount; low < high;) {
      const middle = (low + high) >>> 1;
      if (compareRows(sorted, middle, parts, row, 0, partCount) < <i32> countsEqual) {
        low = middle + 1;
      } else high = middle;
    }
    set<i32>(places, row, low);
  }
}

/** Lists the rows that sort before row 0 of `bound`, or with `keepsEqual` not after it, and gives their count. */
// @kernel
export function selectBefore(
  parts: usize,
  partCount: i32,
  count: i32,
  bound: usize,
  keepsEqual: bool,
  rows: usize,
): i32 {
  let kept = 0;
  for (let first = 0; first < count; first += BLOCK_ROWS) {
    const size = min(BLOCK_ROWS, count - first);
    // One bit for each row, which the parts move from `tied` to `before` or out of both.
    let before: u32 = 0, tied: u32 = <u32> ~0 >> (BLOCK_ROWS - size);
    for (let index = 0; index < partCount && tied != 0; index++) {
      const part = partAt(parts, index), edge = partAt(bound, index);
      // Rows that are tied with a null are null.
      if (!isValid(edge.validity, 0)) continue;
      const masks = compareBlock(part, first, size, tied, edge);
      const less = <u32> masks, greater = <u32> (masks >> 32);
      before |= tied & (part.flip ? greater : less);
      tied &= ~(less | greater);
    }
    kept += listRows(keepsEqual ? before | tied : before, first, rows + <usize> kept * 4);
  }
  return kept;
}

// @inline
function listRows(mask: u32, first: i32, target: usize): i32 {
  if (~mask == 0) {
    for (let i = 0; i < BLOCK_ROWS; i += 4) {
      v128.store(target + <usize> i * 4, i32x4.add(i32x4.splat(first + i), i32x4(0, 1, 2, 3)));
    }
    return BLOCK_ROWS;
  }
  let count = 0;
  for (; mask != 0; mask &= mask - 1) set<i32>(target, count++, first + ctz(mask));
  return count;
}

/** Masks of the rows that are less, in the low half, and greater. Only the `wanted` bits count. */
// @inline
function compareBlock(part: KeyPart, first: i32, size: i32, wanted: u32, edge: KeyPart): u64 {
  const kind = part.kind, strideBytes = part.strideBytes;
  const at = part.values + <usize> first * strideBytes;
  if (kind == PART_BIT) {
    const bits = part.values ? load<u32>(part.values + <usize> (first >> 3)) : <u32> ~0;
    return isValid(edge.values, 0) ? <u64> ~bits : <u64> bits << 32;
  }
  if (size == BLOCK_ROWS) {
    if (kind == PART_I32) return compareVectors<i32>(at, load<i32>(edge.values));
    if (kind == PART_I64 && strideBytes == 8) {
      return compareVectors<i64>(at, load<i64>(edge.values));
    }
    if (kind == PART_F64 && !isNaN(load<f64>(edge.values))) {
      return compareVectors<f64>(at, load<f64>(edge.values));
    }
  }
  return kind == PART_BYTES
    ? compareTexts(part, first, wanted, edge)
    : compareWords(part, first, wanted, edge);
}

/** NaN is neither less nor equal, and so counts as greater. */
// @inline
function compareVectors<T>(values: usize, edge: T): u64 {
  const edges = v128.splat<T>(edge);
  let less: u32 = 0, equal: u32 = 0;
  for (let row = 0; row < BLOCK_ROWS; row += 4) {
    const at = values + <usize> row * sizeof<T>();
    const a = v128.load(at);
    if (sizeof<T>() == 4) {
      less |= i32x4.bitmask(v128.lt<T>(a, edges)) << row;
      equal |= i32x4.bitmask(v128.eq<T>(a, edges)) << row;
    } else {
      const b = v128.load(at, 16);
      less |= maskOfFour(v128.lt<T>(a, edges), v128.lt<T>(b, edges)) << row;
      equal |= maskOfFour(v128.eq<T>(a, edges), v128.eq<T>(b, edges)) << row;
    }
  }
  return <u64> ~(less | equal) << 32 | <u64> less;
}

// @inline
function maskOfFour(a: v128, b: v128): i32 {
  return i32x4.bitmask(i32x4.shuffle(a, b, 0, 2, 4, 6));
}

function compareWords(part: KeyPart, first: i32, wanted: u32, edge: KeyPart): u64 {
  const flip = <u64> <i64> part.flip, edgeWord = wordAt(edge, 0) ^ flip;
  let masks: u64 = 0;
  for (; wanted != 0; wanted &= wanted - 1) {
    const word = wordAt(part, first + ctz(wanted)) ^ flip;
    masks |= (<u64> (word < edgeWord) | <u64> (word > edgeWord) << 32) << <u64> ctz(wanted);
  }
  return masks;
}

function compareTexts(part: KeyPart, first: i32, wanted: u32, edge: KeyPart): u64 {
  const bytes = bytesAt(edge, 0), length = lengthAt(edge, 0);
  let masks: u64 = 0;
  for (; wanted != 0; wanted &= wanted - 1) {
    const row = first + ctz(wanted);
    const order = compareBytes(bytesAt(part, row), lengthAt(part, row), bytes, length);
    masks |= (<u64> (order < 0) | <u64> (order > 0) << 32) << <u64> ctz(wanted);
  }
  return masks;
}

/** Lists the rows whose entry has its bit set, or that are null if `keepsNulls`, and gives their count. */
// @kernel
export function selectByEntry(
  codes: usize,
  validity: usize,
  count: i32,
  entryBits: usize,
  keepsNulls: bool,
  rows: usize,
): i32 {
  let kept = 0;
  for (let row = 0; row < count; row++) {
    set<i32>(rows, kept, row);
    const byEntry = getBit(entryBits, get<i32>(codes, row));
    kept += select<i32>(byEntry, <i32> keepsNulls, isValid(validity, row));
  }
  return kept;
}
