// The DELTA encodings and BYTE_STREAM_SPLIT, which are rewritten as PLAIN a page at a time.

import { get, set } from "../support/arrays.ts";
import { copyLoosely } from "../support/bytes.ts";
import { varintAt, varintEnd } from "./varints.ts";

// @inline
function zigzagAt(from: usize, end: usize): u64 {
  const value = varintAt(from, end);
  return (value >> 1) ^ (0 - (value & 1));
}

function readDeltasAs<T>(
  from: usize,
  end: usize,
  miniblocks: usize,
  miniblockLength: i32,
  count: i32,
  to: usize,
): usize {
  let next = varintEnd(from, end);
  if (next == 0) return 0;
  let value = zigzagAt(from, next);
  set<T>(to, 0, <T> value);
  for (let done = 1; done < count;) {
    const widths = varintEnd(next, end);
    if (widths == 0 || miniblocks > end - widths) return 0;
    const least = zigzagAt(next, widths);
    next = widths + miniblocks;
    for (let miniblock: usize = 0; miniblock < miniblocks && done < count; miniblock++) {
      const width = <u64> load<u8>(widths + miniblock), taken = min(miniblockLength, count - done);
      if (width > 64 || <u64> taken * width > <u64> (end - next) * 8) return 0;
      const mask = width == 64 ? <u64> -1 : (<u64> 1 << width) - 1;
      for (let bit: u64 = 0, stop = done + taken; done < stop; done++, bit += width) {
        const at = next + <usize> (bit >> 3);
        let delta = load<u64>(at) >> (bit & 7);
        if (width > 56) delta |= <u64> load<u8>(at, 8) << 1 << (63 - (bit & 7));
        value += least + (delta & mask);
        set<T>(to, done, <T> value);
      }
      next += <usize> min(<u64> (end - next), <u64> miniblockLength * width / 8);
    }
  }
  return next;
}

/**
 * Reads DELTA_BINARY_PACKED integers of 4 or 8 bytes, from the header's first value on. Gives the
 * address after them, or 0 if they are damaged.
 */
// @kernel
export function readDeltas(
  from: usize,
  end: usize,
  miniblocks: usize,
  miniblockLength: i32,
  count: i32,
  width: i32,
  to: usize,
): usize {
  return width == 4
    ? readDeltasAs<u32>(from, end, miniblocks, miniblockLength, count, to)
    : readDeltasAs<u64>(from, end, miniblocks, miniblockLength, count, to);
}

/**
 * The size of byte arrays that each share a prefix with the one before, or -1 if a length is
 * impossible or the suffixes take more than `suffixBytes`. `prefixes` is 0 if there are none.
 */
// @kernel
export function measureDeltaArrays(
  prefixes: usize,
  suffixes: usize,
  count: i32,
  suffixBytes: usize,
): f64 {
  let total: u64 = 0, previous: usize = 0;
  for (let i = 0; i < count; i++) {
    const prefix = prefixes ? get<usize>(prefixes, i) : 0, suffix = get<usize>(suffixes, i);
    if (prefix > previous || suffix > suffixBytes) return -1;
    suffixBytes -= suffix;
    previous = prefix + suffix;
    total += previous;
  }
  return <f64> total;
}

/** Writes what `measureDeltaArrays` has measured, each value after `lengthBytes` of its length. */
// @kernel
export function joinDeltaArrays(
  prefixes: usize,
  suffixes: usize,
  count: i32,
  from: usize,
  lengthBytes: usize,
  to: usize,
): void {
  for (let i = 0, previous = to; i < count; i++) {
    const prefix = prefixes ? get<usize>(prefixes, i) : 0, suffix = get<usize>(suffixes, i);
    store<usize>(to, prefix + suffix);
    to += lengthBytes;
    // What a loose copy overwrites lies past the prefix that it reads.
    copyLoosely(to, previous, prefix);
    copyLoosely(to + prefix, from, suffix);
    previous = to;
    from += suffix;
    to += prefix + suffix;
  }
}

/** Joins `width` streams of `count` bytes into values. */
// @kernel
export function joinByteStreams(from: usize, width: usize, count: usize, to: usize): void {
  let stream: usize = 0;
  for (; stream + 4 <= width; stream += 4) {
    const first = from + stream * count;
    for (let i: usize = 0; i < count; i++) {
      const low = <u32> load<u8>(first + i) | <u32> load<u8>(first + count + i) << 8;
      const high = <u32> load<u8>(first + 2 * count + i) |
        <u32> load<u8>(first + 3 * count + i) << 8;
      store<u32>(to + i * width + stream, low | high << 16);
    }
  }
  for (; stream < width; stream++) {
    for (let i: usize = 0; i < count; i++) {
      store<u8>(to + i * width + stream, load<u8>(from + stream * count + i));
    }
  }
}
