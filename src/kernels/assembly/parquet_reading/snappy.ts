// Raw Snappy blocks. https://github.com/google/snappy/blob/main/format_description.txt
//
// A block is a series of elements: literals, and matches that repeat earlier output. Which comes next
// cannot be predicted, so the common ones take one path without branches: a table gives the length
// and the distance, and a vector is copied from the input or from the output. The rest, and those
// near either end, take a path that checks everything.
//
// Numbers have a path of their own. Each is most often a few low bytes as a literal, and then a match
// for the high bytes that it shares with an earlier number. One word of input holds such a pair.

import { copyExactly } from "../support/bytes.ts";
import { copyMatch } from "./matches.ts";

// @unmanaged
export class Snappy {
  from: usize = 0;
  /** The input is there up to this. */
  ready: usize = 0;
  end: usize = 0;
  start: usize = 0;
  to: usize = 0;
  limit: usize = 0;
}

/** What an element's first byte says. */
// @unmanaged
export class Tag {
  length: u16 = 0;
  /** The distance is the next two bytes under this mask, plus `distance`. */
  mask: u16 = 0;
  distance: u16 = 0;
  /** A shorter distance needs the careful path. A tag that always needs it has a distance of 0. */
  leastDistance: u16 = 0;
}

const FARTHEST_SHORT_MATCH: usize = 0xffff;
/** Two elements of the quick path read and write less than this. */
const MARGIN: usize = 160;
/** A shorter series of pairs does not repay the wrong guess that ends it. */
const LEAST_PAIRED_BYTES: usize = 48;
/** After this many short series in a row, no pairs are looked for in the next stretch of output. */
const MAX_MISSES = 4;
const UNPAIRED_BYTES: usize = 8 << 10;

/** Fills the 256 `Tag`s that `expandSnappy` needs. */
// @kernel
export function fillSnappyTags(tags: usize): void {
  for (let byte = 0; byte < 256; byte++) {
    const tag = changetype<Tag>(tags + <usize> byte * 8), kind = byte & 3;
    const length = kind == 1 ? (byte >> 2 & 7) + 4 : (byte >> 2) + 1;
    tag.length = <u16> length;
    tag.mask = kind == 1 ? 0xff : kind == 2 ? 0xffff : 0;
    tag.distance = <u16> (kind == 1 ? byte >> 5 << 8 : 0);
    tag.leastDistance = <u16> (kind == 0 ? i32(length > 60) : min(length, 16));
  }
}

// @kernel
export function startSnappy(state: usize, from: usize, end: usize, to: usize, limit: usize): void {
  // The block starts with its size, which the caller knows already.
  for (const last = min(end, from + 5); from < last && load<u8>(from) > 127;) from++;
  const block = changetype<Snappy>(state);
  block.from = from + 1;
  block.end = end;
  block.start = block.to = to;
  block.limit = limit;
}

// @inline
function tagAt(from: usize, tags: usize): Tag {
  return changetype<Tag>(tags + <usize> load<u8>(from) * 8);
}

// @inline
function distanceAt(from: usize, tag: Tag): usize {
  return <usize> (load<u16>(from, 1) & tag.mask) + <usize> tag.distance;
}

/** Expands a common element, and gives the next one's address. */
// @inline
function copyQuickly(from: usize, to: usize, distance: usize, length: usize): usize {
  const byte = <usize> load<u8>(from), kind = byte & 3;
  const source = select<usize>(to - distance, from + 1, kind != 0);
  v128.store(to, v128.load(source));
  if (length > 16) {
    v128.store(to, v128.load(source, 16), 16);
    v128.store(to, v128.load(source, 32), 32);
    v128.store(to, v128.load(source, 48), 48);
  }
  return from + select<usize>(kind + 1, (byte >> 2) + 2, kind != 0);
}

/** `isEarly` says that a match could still reach back past the start. */
// @inline
function expandQuickly(block: Snappy, tags: usize, stop: usize, isEarly: bool): void {
  let from = block.from, to = block.to;
  const start = block.start, last = block.ready - MARGIN;
  while (from < last && to < stop) {
    let tag = tagAt(from, tags), distance = distanceAt(from, tag), length = <usize> tag.length;
    if (distance < <usize> tag.leastDistance || (isEarly && distance > to - start)) break;
    from = copyQuickly(from, to, distance, length);
    to += length;
    tag = tagAt(from, tags);
    distance = distanceAt(from, tag);
    length = <usize> tag.length;
    if (distance < <usize> tag.leastDistance || (isEarly && distance > to - start)) break;
    from = copyQuickly(from, to, distance, length);
    to += length;
  }
  block.from = from;
  block.to = to;
}

/** Goes on while a literal of up to 4 bytes and a match make up to 16 bytes together. */
function expandPairs(block: Snappy, tags: usize, stop: usize): void {
  let from = block.from, to = block.to;
  const start = block.start, last = block.ready - MARGIN;
  while (from < last && to < stop) {
    const word = load<u64>(from);
    if (word & 0xf3) break;
    // A shift takes only six bits of its count, which here are the literal's bits less eight.
    const shift = word << 1, match = <usize> (word >> 16 >> shift);
    const tag = changetype<Tag>(tags + (match & 0xff) * 8);
    const distance = (match >> 8 & <usize> tag.mask) + <usize> tag.distance;
    const literalBytes = (<usize> word >> 2 & 3) + 1, length = literalBytes + <usize> tag.length;
    if (distance < 8) break;
    if (distance > to - start) break;
    if (length > 16) break;
    // Storing whole words lets the next match take its bytes straight from the store.
    const source = to - distance, literal = word >> 8;
    store<u64>(to, literal ^ ((literal ^ load<u64>(source)) & (<u64> -256 << shift)));
    store<u64>(to, load<u64>(source, 8), 8);
    from += literalBytes + 2 + (match & 3);
    to += length;
  }
  block.from = from;
  block.to = to;
}

/** Expands one element of any kind. False if it is wrong, or not all there. */
// @inline
function expandCarefully(block: Snappy, tags: usize): bool {
  let from = block.from;
  if (from >= block.ready) return false;
  const to = block.to, tag = tagAt(from, tags), kind = <usize> load<u8>(from) & 3;
  let length = <usize> tag.length;
  if (kind == 0) {
    from++;
    if (length > 60) {
      const lengthBytes = length - 60;
      length = <usize> (load<u32>(from) & (<u32> -1 >> (32 - 8 * <u32> lengthBytes))) + 1;
      from += lengthBytes;
    }
    if (from > block.ready || length - 1 >= min(block.ready - from, block.limit - to)) return false;
    copyExactly(to, from, length);
    block.from = from + length;
  } else {
    const distance = kind == 3 ? load<usize>(from, 1) : distanceAt(from, tag);
    from += kind == 3 ? 5 : kind + 1;
    if (from > block.ready || distance - 1 >= to - block.start || length > block.limit - to) {
      return false;
    }
    copyMatch(to, distance, length);
    block.from = from;
  }
  block.to = to + length;
  return true;
}

/**
 * Goes on until the output reaches `wanted` or its limit, or the input past `ready` is needed. Gives
 * how far the output reaches, or 0 if the block is damaged.
 */
// @kernel
export function expandSnappy(state: usize, tags: usize, ready: usize, wanted: usize): usize {
  const block = changetype<Snappy>(state);
  block.ready = min(ready, block.end);
  wanted = min(wanted, block.limit);
  // No address of a heap is below the margin.
  const stop = min(wanted, block.limit - MARGIN);
  const lateStart = block.start + min(FARTHEST_SHORT_MATCH, block.limit - block.start);
  let unpairedEnd: usize = 0, misses = 0;
  while (block.to < wanted) {
    const to = block.to;
    if (to >= unpairedEnd) {
      expandPairs(block, tags, stop);
      misses = block.to - to < LEAST_PAIRED_BYTES ? misses + 1 : 0;
      if (misses == MAX_MISSES) {
        unpairedEnd = block.to + min(UNPAIRED_BYTES, block.limit - block.to);
        misses = 0;
      }
    } else if (to < lateStart) expandQuickly(block, tags, min(stop, unpairedEnd), true);
    else expandQuickly(block, tags, min(stop, unpairedEnd), false);
    if (!expandCarefully(block, tags)) return ready < block.end ? block.to : 0;
  }
  return block.to == block.limit && block.from != block.end ? 0 : block.to;
}
