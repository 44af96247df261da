// XXH64 with a seed of zero. https://github.com/Cyan4973/xxHash/blob/dev/doc/xxhash_spec.md

import { viewOf } from "./copy.ts";

const P1 = 0x9e3779b185ebca87n;
const P2 = 0xc2b2ae3d27d4eb4fn;
const P3 = 0x165667b19e3779f9n;
const P4 = 0x85ebca77c2b2ae63n;
const P5 = 0x27d4eb2f165667c5n;

const wrap = (value: bigint): bigint => BigInt.asUintN(64, value);
const rotate = (value: bigint, bits: bigint): bigint =>
  wrap(value << bits) | wrap(value) >> (64n - bits);
const round = (state: bigint, lane: bigint): bigint => wrap(rotate(state + lane * P2, 31n) * P1);

/** It works on `BigInt`s, so it suits a few constants and not a column. */
export function xxHash64(bytes: Uint8Array): bigint {
  const [view, { length }] = [viewOf(bytes), bytes];
  let [hash, at] = [P5, 0];
  if (length >= 32) {
    let lanes = [P1 + P2, P2, 0n, -P1];
    for (; at + 32 <= length; at += 32) {
      lanes = lanes.map((lane, i) => round(lane, view.getBigUint64(at + 8 * i, true)));
    }
    hash = [1n, 7n, 12n, 18n].reduce((sum, bits, i) => sum + rotate(lanes[i], bits), 0n);
    for (const lane of lanes) hash = (hash ^ round(0n, lane)) * P1 + P4;
  }
  hash += BigInt(length);
  for (; at + 8 <= length; at += 8) {
    hash = rotate(hash ^ round(0n, view.getBigUint64(at, true)), 27n) * P1 + P4;
  }
  for (; at + 4 <= length; at += 4) {
    hash = rotate(hash ^ BigInt(view.getUint32(at, true)) * P1, 23n) * P2 + P3;
  }
  for (; at < length; at++) hash = rotate(hash ^ BigInt(bytes[at]) * P5, 11n) * P1;
  hash = wrap(hash);
  hash = wrap((hash ^ hash >> 33n) * P2);
  hash = wrap((hash ^ hash >> 29n) * P3);
  return hash ^ hash >> 32n;
}
