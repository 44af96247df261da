import { Kernels, type Workspace } from "../../../wasm/workspace.ts";
import { COMPRESS_SNAPPY } from "../snappy.ts";

type Name =
  | "compressSnappy"
  | "putRuns"
  | "putRepeats"
  | "putPlainBytes"
  | "codeWords"
  | "codeBytes";

export type Encoders = Workspace<Name>;

/** Each gives the end of what it has written. */
const PUT_KERNELS = `
function putRepeats(to, value, count, width) {
  to = putVarint(to, count << 1);
  store32(to, value);
  return to + ((width + 7) >> 3);
}

// Writes words as repeated and bit-packed runs. It zeroes the eight words after them.
function putRuns(to, from, count, width) {
  let end = from + 4 * count;
  fill(end, 0, 32);
  while (from < end) {
    let value = load32(from);
    let next = from + 4;
    while (next < end && load32(next) == value) next += 4;
    if (next - from >= 64 || next == end) {
      to = putRepeats(to, value, (next - from) >> 2, width);
      from = next;
      continue;
    }
    // Groups of eight are packed up to one that starts sixteen equal values.
    for (next = from + 32; next < end; next += 32) {
      let same = wordSplat(load32(next));
      if (next + 64 > end || equalBytes(same, load128(next)) != 0xffff) continue;
      let rest = equalBytes(same, load128(next + 16)) & equalBytes(same, load128(next + 32));
      if ((rest & equalBytes(same, load128(next + 48))) == 0xffff) break;
    }
    to = putVarint(to, (next - from) >> 4 | 1);
    let bits = 0n;
    let held = 0;
    for (; from < next; from += 4) {
      bits |= widen(load32(from)) << widen(held);
      held += width;
      store64(to, bits);
      to += held >> 3;
      bits >>>= widen(held & -8);
      held &= 7;
    }
  }
  return to;
}

// The bytes are given by the address that offset zero would have.
function putPlainBytes(to, bytes, offsets, count) {
  for (let end = offsets + 4 * count; offsets < end; offsets += 4) {
    let from = bytes + load32(offsets);
    let length = load32(offsets + 4) - load32(offsets);
    store32(to, length);
    for (let k = 0; k < length; k += 16) store128(to + 4 + k, load128(from + k));
    to += 4 + length;
  }
  return to;
}
`;

/** Gives the row its code, which is a new one if the search ended at an empty slot. */
const STORE_CODE = `
  if (code < 0) {
    if (entries == most) return -1;
    code = entries;
    entries++;
    store32(firstRows + 4 * code, row);
    store32(table + 4 * slot, entries);
  }
  store32(codes + 4 * row, code);
`;

/**
 * These number the distinct values: they store each value's code, and each code's first row. They
 * give the number of codes, or -1 past `most`. The table has 2^bits words, which are zero.
 */
const DICTIONARY_KERNELS = `
function codeWords(values, width, count, codes, firstRows, most, table, bits) {
  let entries = 0;
  let unused = widen(64 - 8 * width);
  for (let row = 0; row < count; row++) {
    let value = load64(values + width * row) << unused;
    let slot = narrow((value ^ value >>> 32n) * 0x9e3779b97f4a7c15n >>> widen(64 - bits));
    let code = load32(table + 4 * slot) - 1;
    while (code >= 0 && load64(values + width * load32(firstRows + 4 * code)) << unused != value) {
      slot = (slot + 1) & ((1 << bits) - 1);
      code = load32(table + 4 * slot) - 1;
    }
    ${STORE_CODE}
  }
  return entries;
}

function codeBytes(bytes, offsets, count, codes, firstRows, most, table, bits) {
  let entries = 0;
  for (let row = 0; row < count; row++) {
    let from = bytes + load32(offsets + 4 * row);
    let length = load32(offsets + 4 * row + 4) - load32(offsets + 4 * row);
    let hash = widen(length);
    for (let k = 0; k < length; k += 8) {
      let word = load64(from + k) << widen(length - k < 8 ? 8 * (8 - length + k) : 0);
      hash = (hash ^ hash >>> 29n ^ word ^ word >>> 32n) * 0x9e3779b97f4a7c15n;
    }
    let slot = narrow(hash >>> widen(64 - bits));
    let code = load32(table + 4 * slot) - 1;
    while (code >= 0) {
      let other = offsets + 4 * load32(firstRows + 4 * code);
      if (load32(other + 4) - load32(other) == length) {
        let shift = bytes + load32(other) - from;
        let at = from;
        let same = 16;
        for (; same == 16 && at < from + length; at += same) {
          same = trailingZeros(equalBytes(load128(at), load128(at + shift)) + 1);
        }
        if (at >= from + length) break;
      }
      slot = (slot + 1) & ((1 << bits) - 1);
      code = load32(table + 4 * slot) - 1;
    }
    ${STORE_CODE}
  }
  return entries;
}
`;

export const ENCODERS: Kernels<Name> = new Kernels(
  COMPRESS_SNAPPY + PUT_KERNELS + DICTIONARY_KERNELS,
);
