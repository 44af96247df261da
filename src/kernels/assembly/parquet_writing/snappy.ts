// Raw Snappy blocks. https://github.com/google/snappy/blob/main/format_description.txt

import { SNAPPY_TABLE_BITS } from "../../constants/parquet.ts";
import { copyLoosely, fillExactly } from "../support/bytes.ts";
import { putVarint } from "./varints.ts";

function putLiteral(to: usize, from: usize, length: usize): usize {
  if (length <= 60) store<u8>(to, <u8> ((length - 1) << 2));
  else {
    const lengthBytes: usize = length <= 0x100 ? 1 : length <= 0x10000 ? 2 : 4;
    store<u8>(to, <u8> ((59 + lengthBytes) << 2));
    store<usize>(to, length - 1, 1);
    to += lengthBytes;
  }
  copyLoosely(to + 1, from, length);
  return to + 1 + length;
}

/** Gives the end of its output. */
// @kernel
export function compressSnappy(start: usize, end: usize, to: usize, table: usize): usize {
  to = putVarint(to, <u32> (end - start));
  fillExactly(table, 0, 4 << SNAPPY_TABLE_BITS);
  let pending = start, at = start + 1;
  // The longer nothing matches, the longer the steps, so that noise costs little.
  let misses: usize = 32;
  while (at + 16 < end) {
    const word = load<u32>(at);
    const slot = table + <usize> ((word * 0x1e35a7bd) >> (32 - SNAPPY_TABLE_BITS) << 2);
    const earlier = start + load<usize>(slot), distance = at - earlier;
    store<usize>(slot, at - start);
    if (load<u32>(earlier) != word || distance > 0xffff) {
      at += misses++ >> 5;
      continue;
    }
    misses = 32;
    const count = at - pending;
    if (count > 16) to = putLiteral(to, pending, count);
    else {
      store<u8>(to, <u8> ((count - 1) << 2));
      v128.store(to, v128.load(pending), 1);
      to += count + usize(count > 0);
    }
    let length: usize = 0;
    for (let same = 16; same == 16 && length < 64 && at + length + 16 <= end; length += same) {
      same = ctz(i8x16.bitmask(i8x16.eq(v128.load(at + length), v128.load(earlier + length))) + 1);
    }
    const isShort = usize(length < 12) & usize(distance < 2048);
    const short: usize = 1 | (length - 4) << 2 | distance >> 8 << 5 | distance << 8;
    store<usize>(to, select<usize>(short, 2 | (length - 1) << 2 | distance << 8, isShort != 0));
    to += 3 - isShort;
    at += length;
    pending = at;
  }
  return pending < end ? putLiteral(to, pending, end - pending) : to;
}
