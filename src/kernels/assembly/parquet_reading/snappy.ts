// Raw Snappy blocks. https://github.com/google/snappy/blob/main/format_description.txt

import { copyLoosely } from "../support/bytes.ts";
import { copyMatch } from "./matches.ts";

/** Whether the block fills `start` to `limit` exactly. */
// @kernel
export function expandSnappy(from: usize, end: usize, start: usize, limit: usize): bool {
  // The block starts with its size, which the caller knows already.
  while (from < end && load<u8>(from) > 127) from++;
  from++;
  let to = start;
  while (from < end) {
    const word = load<u32>(from), kind = word & 3;
    let length = <usize> ((word & 255) >> 2) + 1;
    if (kind == 0) {
      from++;
      if (length > 60) {
        const lengthBytes = length - 60;
        length = <usize> (load<u32>(from) & (<u32> -1 >> (32 - 8 * <u32> lengthBytes))) + 1;
        from += lengthBytes;
      }
      if (from > end || length - 1 >= min(end - from, limit - to)) return false;
      copyLoosely(to, from, length);
      from += length;
    } else {
      const near = ((word & 0xe0) << 3) | ((word >> 8) & 255);
      let distance = <usize> select(near, (word >> 8) & 0xffff, kind == 1);
      length = select<usize>(((word >> 2) & 7) + 4, length, kind == 1);
      if (kind == 3) distance = load<usize>(++from);
      from += kind + 1;
      if (distance - 1 >= to - start || length > limit - to) return false;
      copyMatch(to, distance, length);
    }
    to += length;
  }
  return from == end && to == limit;
}
