// MurmurHash3 in its 128-bit form for 32-bit machines. Austin Appleby designed it and placed it in
// the public domain. Its four words are the lanes of a vector wherever they do not depend on each other.

import { get, isValid, set } from "../support/arrays.ts";
import { skipForward } from "../support/utf8.ts";

const SPACE = 32;

// @inline
function scramble(words: v128): v128 {
  const product = i32x4.mul(words, i32x4(0x239b961b, 0xab0e9789, 0x38b34ae5, 0xa1e38b93));
  // Lanes rotate by 15 to 18 bits. A product shifts each lane by its own count.
  const left = i32x4.mul(product, i32x4(1 << 15, 1 << 16, 1 << 17, 1 << 18));
  const right = i32x4.shr_u(i32x4.mul(i32x4.shr_u(product, 14), i32x4(1, 2, 4, 8)), 3);
  return i32x4.mul(v128.or(left, right), i32x4(0xab0e9789, 0x38b34ae5, 0xa1e38b93, 0x239b961b));
}

/** Lets every bit of a word affect all others. */
// @inline
function avalanche(words: v128): v128 {
  words = i32x4.mul(v128.xor(words, i32x4.shr_u(words, 16)), i32x4.splat(0x85ebca6b));
  words = i32x4.mul(v128.xor(words, i32x4.shr_u(words, 13)), i32x4.splat(0xc2b2ae35));
  return v128.xor(words, i32x4.shr_u(words, 16));
}

/** The first word becomes the sum of all, which is then added to the others. */
// @inline
function spread(state: v128): v128 {
  const pairs = i32x4.add(state, v128.shuffle<i32>(state, state, 2, 3, 0, 1));
  const sums = i32x4.add(pairs, v128.shuffle<i32>(pairs, pairs, 1, 0, 3, 2));
  return i32x4.add(sums, v128.and(state, i32x4(0, -1, -1, -1)));
}

/** Each word of `state` holds the seed or an earlier hash. */
// @inline
function murmur(state: v128, at: usize, size: i32): v128 {
  let left = size;
  for (; left >= 16; left -= 16, at += 16) {
    const mixed = v128.xor(state, scramble(v128.load(at)));
    const a = (rotl(i32x4.extract_lane(mixed, 0), 19) + i32x4.extract_lane(state, 1)) * 5 +
      0x561ccd1b;
    const b = (rotl(i32x4.extract_lane(mixed, 1), 17) + i32x4.extract_lane(state, 2)) * 5 +
      0x0bcaa747;
    const c = (rotl(i32x4.extract_lane(mixed, 2), 15) + i32x4.extract_lane(state, 3)) * 5 +
      0x96cd1c35;
    state = i32x4(a, b, c, (rotl(i32x4.extract_lane(mixed, 3), 13) + a) * 5 + 0x32ac3b17);
  }
  const places = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  const tail = v128.and(v128.load(at), i8x16.lt_s(places, i8x16.splat(<i8> left)));
  return spread(avalanche(spread(v128.xor(state, v128.xor(scramble(tail), i32x4.splat(size))))));
}

/** A seed is mixed first, or else it could cancel out against a short value's length. */
// @inline
function seeded(seed: i32): v128 {
  return avalanche(i32x4.splat(seed));
}

/**
 * Hashes each row's bytes into its 16 bytes of `states`, which start from the seed if `isFirst`.
 * `target` gets the first half of each.
 */
// @kernel
export function murmurRows(
  offsets: usize,
  step: i32,
  bytes: usize,
  validity: usize,
  count: i32,
  isFirst: bool,
  seed: i32,
  states: usize,
  target: usize,
): void {
  const first = seeded(seed);
  for (let row = 0; row < count; row++) {
    const own = row & -step, start = get<i32>(offsets, own);
    // A null has the length -1, which no value has.
    const size = isValid(validity, own) ? get<i32>(offsets + 4, own) - start : -1;
    const state = murmur(isFirst ? first : get<v128>(states, row), bytes + <usize> start, size);
    set<v128>(states, row, state);
    set<i64>(target, row, i64x2.extract_lane(state, 0));
  }
}

/** Skips ASCII white space and control characters, or with `isWord` all else. */
// @inline
function skip(bytes: usize, at: i32, end: i32, isWord: bool): i32 {
  while (at < end && (<i32> get<u8>(bytes, at) > SPACE) == isWord) at++;
  return at;
}

/** For each row, the least of each of `hashCount` hashes over its shingles of `size` words. */
// @kernel
export function minhashRows(
  offsets: usize,
  bytes: usize,
  count: i32,
  hashCount: i32,
  size: i32,
  seed: i32,
  target: usize,
): void {
  for (let row = 0; row < count; row++, target += <usize> hashCount * 4) {
    for (let i = 0; i < hashCount; i += 4) set<v128>(target, i >> 2, i32x4.splat(-1));
    const end = get<i32>(offsets + 4, row);
    // A text of fewer words is one shingle.
    for (let first = skip(bytes, get<i32>(offsets, row), end, false), at = first; at < end;) {
      let state = seeded(seed);
      at = first;
      for (let words = 0; words < size && at < end; words++) {
        const stop = skip(bytes, at, end, true);
        state = murmur(state, bytes + <usize> at, stop - at);
        at = skip(bytes, stop, end, false);
        if (words == 0) first = at;
      }
      const steps = i32x4.splat(i32x4.extract_lane(state, 1) | 1);
      let words = i32x4.add(
        i32x4.splat(i32x4.extract_lane(state, 0)),
        i32x4.mul(steps, i32x4(0, 1, 2, 3)),
      );
      for (let i = 0; i < hashCount; i += 4, words = i32x4.add(words, i32x4.shl(steps, 2))) {
        set<v128>(target, i >> 2, i32x4.min_u(get<v128>(target, i >> 2), avalanche(words)));
      }
    }
  }
}

/** Each bit is what most of a row's shingles of `size` code points hash to. `votes` has 256 bytes. */
// @kernel
export function simhashRows(
  offsets: usize,
  bytes: usize,
  count: i32,
  size: i32,
  votes: usize,
  target: usize,
): void {
  for (let row = 0; row < count; row++) {
    for (let i = 0; i < 16; i++) set<v128>(votes, i, i32x4.splat(0));
    const end = get<i32>(offsets + 4, row);
    let shingles = 0;
    for (let at = get<i32>(offsets, row), stop = at; stop < end; shingles++) {
      stop = skipForward(bytes, at, end, size);
      let hash = i64x2.extract_lane(murmur(i32x4.splat(0), bytes + <usize> at, stop - at), 0);
      for (let i = 0; i < 16; i++, hash >>= 4) {
        const isSet = i32x4.ne(
          v128.and(i32x4.splat(<i32> hash), i32x4(1, 2, 4, 8)),
          i32x4.splat(0),
        );
        set<v128>(votes, i, i32x4.sub(get<v128>(votes, i), isSet));
      }
      at = skipForward(bytes, at, end, 1);
    }
    let result: i64 = 0;
    for (let i = 0; i < 16; i++) {
      const wins = i32x4.gt_s(get<v128>(votes, i), i32x4.splat(shingles >> 1));
      result |= <i64> i32x4.bitmask(wins) << <i64> (4 * i);
    }
    set<i64>(target, row, result);
  }
}
