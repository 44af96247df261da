// MurmurHash3 in its 128-bit form for 32-bit machines, as a model for the kernel. Austin Appleby
// designed it and placed it in the public domain.

const FACTORS = Int32Array.of(0x239b961b, 0xab0e9789, 0x38b34ae5, 0xa1e38b93, 0x239b961b);
const ADDENDS = Int32Array.of(0x561ccd1b, 0x0bcaa747, 0x96cd1c35, 0x32ac3b17);
const BLOCK_BYTES = 16;

function rotate(word: number, bits: number): number {
  return (word << bits) | (word >>> (32 - bits));
}

function scramble(word: number, lane: number): number {
  return Math.imul(rotate(Math.imul(word, FACTORS[lane]), 15 + lane), FACTORS[lane + 1]);
}

/** Lets every bit of a word affect all others. */
function avalanche(word: number): number {
  word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
  return word ^ (word >>> 16);
}

function spread(state: Int32Array): void {
  state[0] += state[1] + state[2] + state[3];
  for (let lane = 1; lane < 4; lane++) state[lane] += state[0];
}

/** Turns `state`, four words that each hold the seed or an earlier hash, into the hash of a range. */
export function murmur128(state: Int32Array, bytes: Uint8Array, start: number, end: number): void {
  let at = start;
  while (at + BLOCK_BYTES <= end) {
    for (let lane = 0; lane < 4; lane++, at += 4) {
      const word = bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
      const mixed = rotate(state[lane] ^ scramble(word, lane), 19 - 2 * lane) +
        state[(lane + 1) & 3];
      state[lane] = Math.imul(mixed, 5) + ADDENDS[lane];
    }
  }
  for (let lane = 0; lane < 4; lane++) {
    let word = 0;
    for (let shift = 0; shift < 32 && at < end; shift += 8) word |= bytes[at++] << shift;
    state[lane] ^= scramble(word, lane) ^ (end - start);
  }
  spread(state);
  for (let lane = 0; lane < 4; lane++) state[lane] = avalanche(state[lane]);
  spread(state);
}
