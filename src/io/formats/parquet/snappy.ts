// Raw Snappy blocks, as kernels.

/** `expandSnappy` gives 1 if the block fills `start` to `limit` exactly, and else 0. */
export const EXPAND_SNAPPY = `
function expandSnappy(from, end, start, limit) {
  // The block starts with its size, which the caller knows already.
  while (from < end && load8(from) > 127) from++;
  from++;
  let to = start;
  while (from < end) {
    let ahead = load64(from);
    let word = narrow(ahead);
    // Most time goes into waiting for each tag. That after a short literal is already here.
    if ((word & 0xf3) == 0) {
      let count = ((word >> 2) & 3) + 1;
      word = narrow(ahead >>> widen(((word & 12) << 1) + 16));
      store32(to, narrow(ahead >>> 8n));
      to += count;
      from += count + 1;
      if (from >= end) break;
    }
    let length = ((word & 255) >> 2) + 1;
    let kind = word & 3;
    if (kind == 0) {
      from++;
      if (length <= 16) store128(to, load128(from));
      else {
        if (length > 60) {
          let lengthBytes = length - 60;
          length = (load32(from) & (-1 >>> (32 - 8 * lengthBytes))) + 1;
          from += lengthBytes;
        }
        if (length <= 0 || length > end - from || length > limit - to) return 0;
        copy(to, from, length);
      }
      from += length;
    } else {
      let near = ((word & 0xe0) << 3) | ((word >> 8) & 255);
      let distance = kind == 1 ? near : (word >> 8) & 0xffff;
      length = kind == 1 ? ((word >> 2) & 7) + 4 : length;
      if (kind == 3) {
        distance = load32(from + 1);
        from++;
      }
      from += kind + 1;
      if (notBelow(distance - 1, to - start)) return 0;
      let source = to - distance;
      if ((length <= 16) & (distance >= length)) store128(to, load128(source));
      else if (distance >= 16) {
        for (let i = 0; i < length; i += 16) store128(to + i, load128(source + i));
      } else if (distance >= 8) {
        for (let i = 0; i < length; i += 8) store64(to + i, load64(source + i));
      } else for (let i = 0; i < length; i++) store8(to + i, load8(source + i));
    }
    to += length;
    if (to > limit) return 0;
  }
  return from == end && to == limit;
}
`;

/** The size of the table that `compressSnappy` needs. */
export const SNAPPY_TABLE_BYTES = 4 << 13;

/** The most that `sizeBytes` can become. */
export function snappyBound(sizeBytes: number): number {
  return 32 + sizeBytes + Math.ceil(sizeBytes / 6);
}

/** `compressSnappy` gives the end of its output. */
export const COMPRESS_SNAPPY = `
function putVarint(to, value) {
  for (; notBelow(value, 128); value >>>= 7, to++) store8(to, value | 128);
  store8(to, value);
  return to + 1;
}

function putLiteral(to, from, length) {
  if (length <= 60) store8(to, (length - 1) << 2);
  else {
    let lengthBytes = length <= 0x100 ? 1 : length <= 0x10000 ? 2 : 4;
    store8(to, (59 + lengthBytes) << 2);
    store32(to + 1, length - 1);
    to += lengthBytes;
  }
  copy(to + 1, from, length);
  return to + 1 + length;
}

function compressSnappy(start, end, to, table) {
  to = putVarint(to, end - start);
  fill(table, 0, ${SNAPPY_TABLE_BYTES});
  let pending = start;
  let at = start;
  // The longer nothing matches, the longer the steps, so that noise costs little.
  let misses = 32;
  while (at < end - 16) {
    let word = load32(at);
    let slot = table + ((word * 0x1e35a7bd) >>> 19 << 2);
    let earlier = load32(slot);
    store32(slot, at);
    let distance = at - earlier;
    if (load32(earlier) != word || distance > 0xffff || earlier == 0) {
      at += misses >> 5;
      misses++;
      continue;
    }
    misses = 32;
    let count = at - pending;
    if (count > 16) to = putLiteral(to, pending, count);
    else {
      store8(to, (count - 1) << 2);
      store128(to + 1, load128(pending));
      to += count > 0 ? count + 1 : 0;
    }
    let length = 0;
    let same = 16;
    while (same == 16 && length < 64 && at + length + 16 <= end) {
      same = trailingZeros(equalBytes(load128(at + length), load128(earlier + length)) + 1);
      length += same;
    }
    let isShort = (length < 12) & (distance < 2048);
    let short = 1 | (length - 4) << 2 | distance >> 8 << 5 | distance << 8;
    store32(to, isShort ? short : 2 | (length - 1) << 2 | distance << 8);
    to += 3 - isShort;
    at += length;
    pending = at;
  }
  return pending < end ? putLiteral(to, pending, end - pending) : to;
}
`;
