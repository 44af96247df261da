// Stable sorts of items by their prefixes. Their loops have no branch that is hard to predict.

import { get, set } from "../support/arrays.ts";
import { copyExactly, fillExactly } from "../support/bytes.ts";
import { bitsFor, prefixOf } from "./items.ts";

/** Larger digits save passes, but the places that they write to outgrow the fastest cache. */
const MAX_DIGIT_BITS = 11;
/** Up to here, comparing each item with all others, four at a time, beats a radix sort. */
const MAX_RANKED_ITEMS = 64;
const PLACE_BITS = 6;
/** A prefix has this many bits more than would number its items. Fewer save passes, but leave ties. */
const SPARE_BITS = 14;

/** The most bits of prefix that are worth sorting that many items by. */
// @inline
export function prefixBitsFor(count: i32): i32 {
  return count <= MAX_RANKED_ITEMS ? 31 - PLACE_BITS : min(32, bitsFor(count) + SPARE_BITS);
}

/** `spare` has room for as many items, and `counts` for the counts of two digits. */
export function sortItems(items: usize, count: i32, bits: i32, spare: usize, counts: usize): void {
  if (count <= MAX_RANKED_ITEMS) return sortByRank(items, count, spare, counts);
  if (isAscending(items, count)) return;
  if (isFalling(items, count)) return reverse(items, count);
  const passes = (bits - 1) / min(MAX_DIGIT_BITS, bitsFor(count)) + 1;
  const digitBits = (bits - 1) / passes + 1, digits = 1 << digitBits;
  let source = items, target = spare, places = counts, next = counts + (4 << MAX_DIGIT_BITS);
  countDigits(items, count, 0, digits, places);
  for (let pass = 0; pass < passes; pass++) {
    sumCounts(places, digits);
    if (pass + 1 < passes) {
      fillExactly(next, 0, <usize> digits * 4);
      distribute(source, count, pass * digitBits, digitBits, places, next, target);
    } else distribute(source, count, pass * digitBits, digitBits, places, 0, target);
    const written = target, counted = next;
    target = source;
    source = written;
    next = places;
    places = counted;
  }
  if (source != items) copyExactly(items, source, <usize> count * 8);
}

/** Drops items whose first digit shows that they are not among the first `limit`. It gives the new count. */
export function keepFirst(items: usize, count: i32, bits: i32, limit: i32, counts: usize): i32 {
  const shift = max(0, bits - min(MAX_DIGIT_BITS, bitsFor(count)));
  countDigits(items, count, shift, 1 << (bits - shift), counts);
  let lastDigit = 0;
  for (let seen = get<i32>(counts, 0); seen < limit;) seen += get<i32>(counts, ++lastDigit);
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const item = get<u64>(items, i);
    set<u64>(items, kept, item);
    kept += <i32> (<u32> (item >> 32) >> shift <= <u32> lastDigit);
  }
  return kept;
}

function isAscending(items: usize, count: i32): bool {
  for (let i = 1; i < count; i++) if (prefixOf(items, i) < prefixOf(items, i - 1)) return false;
  return true;
}

/** Equal items must keep their order, so there may be none. */
function isFalling(items: usize, count: i32): bool {
  for (let i = 1; i < count; i++) if (prefixOf(items, i) >= prefixOf(items, i - 1)) return false;
  return true;
}

function reverse(items: usize, count: i32): void {
  for (let low = 0, high = count - 1; low < high; low++, high--) {
    const item = get<u64>(items, low);
    set<u64>(items, low, get<u64>(items, high));
    set<u64>(items, high, item);
  }
}

function countDigits(items: usize, count: i32, shift: i32, digits: i32, counts: usize): void {
  fillExactly(counts, 0, <usize> digits * 4);
  for (let i = 0; i < count; i++) increment(counts, (prefixOf(items, i) >> shift) & (digits - 1));
}

/** Turns each count into the sum of those before it. */
function sumCounts(counts: usize, digits: i32): void {
  for (let digit = 0, sum = 0; digit < digits; digit++) {
    const count = get<i32>(counts, digit);
    set<i32>(counts, digit, sum);
    sum += count;
  }
}

/** Moves the items in the order of one digit, and counts the next digit if `next` is given. */
// @inline
function distribute(
  source: usize,
  count: i32,
  shift: i32,
  digitBits: i32,
  places: usize,
  next: usize,
  target: usize,
): void {
  const mask = (1 << digitBits) - 1;
  for (let at = source, end = source + <usize> count * 8; at < end; at += 8) {
    const rest = load<u32>(at, 4) >> shift;
    set<u64>(target, increment(places, rest & mask), load<u64>(at));
    if (next) increment(next, (rest >> digitBits) & mask);
  }
}

/** Gives the count as it was. */
// @inline
function increment(counts: usize, digit: i32): i32 {
  const count = get<i32>(counts, digit);
  set<i32>(counts, digit, count + 1);
  return count;
}

/** With its place behind its prefix each item is unique, and belongs after all that are less. */
function sortByRank(items: usize, count: i32, spare: usize, uniques: usize): void {
  for (let i = 0; i < count; i++) {
    set<u64>(spare, i, get<u64>(items, i));
    set<u32>(uniques, i, prefixOf(items, i) << PLACE_BITS | i);
  }
  for (let first = 0; first < count; first += 4) {
    const four = v128.load(uniques + <usize> first * 4);
    let ranks = i32x4.splat(0);
    for (let at = uniques, end = uniques + <usize> count * 4; at < end; at += 4) {
      ranks = i32x4.sub(ranks, i32x4.gt_s(four, v128.load32_splat(at)));
    }
    v128.store(uniques + <usize> first * 4, ranks, MAX_RANKED_ITEMS * 4);
  }
  for (let i = 0; i < count; i++) {
    set<u64>(items, get<i32>(uniques + MAX_RANKED_ITEMS * 4, i), get<u64>(spare, i));
  }
}
