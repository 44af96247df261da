// Packs keys into the items' prefixes. Each part takes only the bits of its range among these rows,
// so several narrow keys are sorted at once, and what all rows share costs nothing.

import { PART_BYTES, PART_F64, PART_I32, PART_I64 } from "../../constants/sort_keys.ts";
import { get, getBit, isValid, set } from "../support/arrays.ts";
import {
  bytesAt,
  commonBytes,
  isConstant,
  type KeyPart,
  lengthAt,
  partAt,
  textWord,
  WORD_BYTES,
  wordOf,
} from "../support/sort_keys.ts";
import { rowOf } from "./items.ts";

const HIGH_NIBBLES: u64 = 0xf0f0f0f0f0f0f0f0;
/** Fewer bits of a further part would split too few ties to pay for reading it. */
const MIN_USEFUL_BITS = 4;

/** A stretch of items whose rows are equal in all parts before `part`, and in its first `depth` bytes. */
// @unmanaged
export class Segment {
  start: i32 = 0;
  end: i32 = 0;
  part: i32 = 0;
  depth: i32 = 0;
}

/** What one pass has found out about the words that it wrote. */
// @unmanaged
export class WordRange {
  least: u64 = 0;
  most: u64 = 0;
  /** The bits that are not the same in all. */
  varying: u64 = 0;
  /** Some text goes on past its word. */
  continues: bool = false;
}

/**
 * Gives the segment's items prefixes of at most `roomBits`, and says how many bits they have: none
 * if all rows are equal. It moves the segment's `part` and `depth` past what the prefixes decide.
 */
export function packPrefixes(
  parts: usize,
  partCount: i32,
  segment: Segment,
  items: usize,
  words: usize,
  range: WordRange,
  roomBits: i32,
): i32 {
  const count = segment.end - segment.start;
  let usedBits = 0;
  for (; segment.part < partCount; segment.part++) {
    const part = partAt(parts, segment.part);
    if (isConstant(part)) continue;
    if (roomBits - usedBits < MIN_USEFUL_BITS) break;
    if (fillWords(part, segment, items, count, words, range)) {
      const allBits = 64 - <i32> clz(range.most - range.least);
      const bits = allBits - <i32> ctz(range.varying);
      const takenBits = min(bits, roomBits - usedBits);
      const flip = <u64> <i64> part.flip, base = flip ? ~range.most : range.least;
      appendBits(items, count, words, flip, base, allBits - takenBits, takenBits, usedBits);
      usedBits += takenBits;
      // Ties come back to this part, and then span a narrower range of it.
      if (takenBits < bits || range.continues) break;
    }
    segment.depth = 0;
  }
  return usedBits;
}

/** Writes each item's word, unless the rows are all equal in this part. */
function fillWords(
  part: KeyPart,
  segment: Segment,
  items: usize,
  count: i32,
  words: usize,
  range: WordRange,
): bool {
  // A null takes the word of some value, so that it does not widen the range.
  let first = 0;
  while (first < count && !isValid(part.validity, rowOf(items, first))) first++;
  if (first == count) return false;
  const standIn = rowOf(items, first);
  const kind = part.kind;
  if (kind == PART_BYTES) {
    const depth = skipCommonBytes(part, items, count, standIn, segment.depth);
    if (depth < 0) return false;
    fillTexts(part, items, count, standIn, segment.depth = depth, words, range);
  } else if (part.validity || part.strideBytes > 8) {
    fillAs(-1, part, items, count, standIn, words, range);
  } else if (kind == PART_I32) fillAs(PART_I32, part, items, count, standIn, words, range);
  else if (kind == PART_I64) fillAs(PART_I64, part, items, count, standIn, words, range);
  else if (kind == PART_F64) fillAs(PART_F64, part, items, count, standIn, words, range);
  else fillAs(-1, part, items, count, standIn, words, range);
  return range.varying != 0;
}

/** The commonest kinds, without nulls, have loops of their own. A `known` kind of -1 is any. */
// @inline
function fillAs(
  known: i32,
  part: KeyPart,
  items: usize,
  count: i32,
  standIn: i32,
  words: usize,
  range: WordRange,
): void {
  const kind = known < 0 ? part.kind : known, validity = known < 0 ? part.validity : 0;
  const strideBytes: usize = known < 0 ? part.strideBytes : known == PART_I32 ? 4 : 8;
  const values = part.values, model = wordOf(kind, values, strideBytes, standIn);
  let least = model, most = model, varying: u64 = 0;
  for (let at: usize = 0; at < <usize> count * 8; at += 8) {
    let row = load<i32>(items + at);
    if (validity) row = select<i32>(row, standIn, getBit(validity, row));
    const word = wordOf(kind, values, strideBytes, row);
    store<u64>(words + at, word);
    least = min(least, word);
    most = max(most, word);
    varying |= word ^ model;
  }
  setRange(range, least, most, varying, false);
}

function fillTexts(
  part: KeyPart,
  items: usize,
  count: i32,
  standIn: i32,
  depth: i32,
  words: usize,
  range: WordRange,
): void {
  const validity = part.validity;
  const model = textWord(bytesAt(part, standIn) + <usize> depth, lengthAt(part, standIn) - depth);
  let least = model, most = model, varying: u64 = 0;
  for (let i = 0; i < count; i++) {
    let row = rowOf(items, i);
    if (validity) row = select<i32>(row, standIn, getBit(validity, row));
    const word = textWord(bytesAt(part, row) + <usize> depth, lengthAt(part, row) - depth);
    set<u64>(words, i, word);
    least = min(least, word);
    most = max(most, word);
    varying |= word ^ model;
  }
  setRange(range, least, most, varying, ((model | varying) & (WORD_BYTES + 1)) != 0);
  if ((varying & HIGH_NIBBLES) == 0) squeezeWords(words, count, range);
}

/** Digits differ only in their low four bits. Without the others, twice as many fit a prefix. */
function squeezeWords(words: usize, count: i32, range: WordRange): void {
  for (let at = words, end = words + <usize> count * 8; at < end; at += 16) {
    v128.store(at, lowNibbles(v128.load(at)));
  }
  range.least = i64x2.extract_lane(lowNibbles(i64x2.splat(range.least)), 0);
  range.most = i64x2.extract_lane(lowNibbles(i64x2.splat(range.most)), 0);
  range.varying = i64x2.extract_lane(lowNibbles(i64x2.splat(range.varying)), 0);
}

// @inline
function lowNibbles(two: v128): v128 {
  const nibbles = v128.and(two, i8x16.splat(15));
  const bytes = v128.or(nibbles, i16x8.shr_u(nibbles, 4));
  return i8x16.swizzle(bytes, i8x16(0, 2, 4, 6, -1, -1, -1, -1, 8, 10, 12, 14, -1, -1, -1, -1));
}

// @inline
function setRange(range: WordRange, least: u64, most: u64, varying: u64, continues: bool): void {
  range.least = least;
  range.most = most;
  range.varying = varying;
  range.continues = continues;
}

/** The depth at which the values first differ, or -1 if they are all equal. */
function skipCommonBytes(part: KeyPart, items: usize, count: i32, model: i32, depth: i32): i32 {
  const bytes = bytesAt(part, model) + <usize> depth, length = lengthAt(part, model) - depth;
  let common = length, longest = length;
  for (let i = 0; i < count && (common > 0 || longest == 0); i++) {
    const row = rowOf(items, i);
    if (!isValid(part.validity, row)) continue;
    const left = lengthAt(part, row) - depth;
    longest = max(longest, left);
    common = commonBytes(bytes, bytesAt(part, row) + <usize> depth, min(common, left));
  }
  return common == longest ? -1 : depth + common;
}

/** Puts `bits` of each word behind the `usedBits` that its item's prefix has. */
function appendBits(
  items: usize,
  count: i32,
  words: usize,
  flip: u64,
  base: u64,
  shift: i32,
  bits: i32,
  usedBits: i32,
): void {
  const flips = i64x2.splat(flip), bases = i64x2.splat(base), rowMask = i64x2.splat(0xffffffff);
  const prefixMask = usedBits > 0 ? v128.not(rowMask) : i64x2.splat(0);
  // The item after an odd count is another segment's.
  const next = get<u64>(items, count);
  for (let at: usize = 0; at < <usize> count * 8; at += 16) {
    const two = v128.load(items + at);
    const added = i64x2.shl(
      i64x2.shr_u(i64x2.sub(v128.xor(v128.load(words + at), flips), bases), shift),
      32,
    );
    const kept = v128.or(i64x2.shl(v128.and(two, prefixMask), bits), v128.and(two, rowMask));
    v128.store(items + at, v128.or(kept, added));
  }
  set<u64>(items, count, next);
}
