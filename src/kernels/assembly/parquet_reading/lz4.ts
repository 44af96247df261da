// LZ4 blocks. https://github.com/lz4/lz4/blob/dev/doc/lz4_Block_format.md

import { copyLoosely } from "../support/bytes.ts";
import { copyMatch } from "./matches.ts";

const MIN_MATCH: u64 = 4;

/** Appends a block at `to`, within `start` to `limit`. Gives where it ends, or 0 if it is damaged. */
// @kernel
export function expandLz4(from: usize, end: usize, start: usize, to: usize, limit: usize): usize {
  while (from < end) {
    const token = <u64> load<u8>(from++);
    let literals = token >> 4;
    for (let more = literals == 15; more && from < end; more = load<u8>(from++) == 255) {
      literals += load<u8>(from);
    }
    if (literals > <u64> min(end - from, limit - to)) return 0;
    copyLoosely(to, from, <usize> literals);
    from += <usize> literals;
    to += <usize> literals;
    if (from == end) break;
    const distance = <usize> load<u16>(from);
    from += 2;
    let length = (token & 15) + MIN_MATCH;
    for (let more = (token & 15) == 15; more && from < end; more = load<u8>(from++) == 255) {
      length += load<u8>(from);
    }
    if (from > end || distance - 1 >= to - start || length > <u64> (limit - to)) return 0;
    copyMatch(to, distance, <usize> length);
    to += <usize> length;
  }
  return to;
}
