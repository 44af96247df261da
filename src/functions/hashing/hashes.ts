// Hashes that are the same on every machine, runtime and run.

import { type Allocator, type Column, isValid, makeColumn } from "../../columns/mod.ts";
import { checkCount } from "../../support/mod.ts";
import { childTypes, INT64, isInteger, type Type, UINT64 } from "../../types/mod.ts";
import { castTo } from "../coercion.ts";
import {
  constant,
  constantOf,
  COUNT,
  onColumns,
  optional,
  type Parameter,
  repeated,
  TEXT,
} from "../makers/mod.ts";
import { comparesObjects } from "../nested/lists.ts";
import { rowKeys } from "../row_keys.ts";
import { skipForward } from "../text/utf8.ts";
import { avalanche, murmur128 } from "./murmur.ts";

const SPACE = 32;
const HASH_BITS = 64;

/** An integer hashes alike whatever its width. */
const HASHED: Parameter = {
  accept: (_, given) =>
    isInteger(given.type) && given.type.kind !== "uint64" ? castTo(given, INT64) : given,
};

/** Two words for each row: the first half of its hash. Each column's hash seeds the next. */
export function hashRows(columns: readonly Column[], seed: number, memory: Allocator): Int32Array {
  const [{ length }, state] = [columns[0], new Int32Array(4)];
  // A seed is mixed first, or else it could cancel out against a short value's length.
  const start = avalanche(seed);
  const keys = columns.map((column) => rowKeys(column, memory));
  const hashes = memory.array(Int32Array, 2 * length);
  for (let row = 0; row < length; row++) {
    for (let lane = 0; lane < 4; lane++) state[lane] = start;
    for (let i = 0; i < keys.length; i++) {
      const { bytes, offsets } = keys[i];
      // A null is a range of length -1, which no value has.
      const end = isValid(columns[i], row) ? offsets[row + 1] : offsets[row] - 1;
      murmur128(state, bytes, offsets[row], end);
    }
    hashes[2 * row] = state[0];
    hashes[2 * row + 1] = state[1];
  }
  return hashes;
}

/** Of one value or several, null included. Its option is a seed. */
export const hash = onColumns("hash", {
  takes: [HASHED, repeated(HASHED)],
  returns: UINT64,
  fallible: (args) => args.some((arg) => comparesObjects([arg])),
  run: (args, memory, { options = 0 }) =>
    makeColumn(UINT64, args[0].length, { values: hashRows(args, options as number, memory) }),
});

const POSITIVE: Parameter = {
  accept(caller, given) {
    const count = constant(COUNT).accept(caller, given);
    checkCount(`A size of ${caller}`, constantOf(count), 1);
    return count;
  },
};

/** Where each run of bytes without ASCII white space starts, and then where it ends. */
function wordBounds(bytes: Uint8Array, start: number, end: number): number[] {
  const bounds: number[] = [];
  for (let at = start; at <= end; at++) {
    const isInWord = at < end && bytes[at] > SPACE;
    if (isInWord !== (bounds.length % 2 === 1)) bounds.push(at);
  }
  return bounds;
}

/**
 * Takes the number of hashes, the words in a shingle and a seed. The share of places where two
 * results agree estimates the Jaccard similarity of the texts' shingles.
 */
export const minhash = onColumns("minhash", {
  takes: [TEXT, POSITIVE, POSITIVE, optional(constant(COUNT), 1)],
  returns: ([, count]): Type => ({
    kind: "fixedSizeList",
    item: { kind: "uint32" },
    size: constantOf(count),
  }),
  run([{ length, validity, offsets, values }], memory, { type, args }) {
    const [count, size, seed] = args.slice(1).map((arg) => Number(constantOf(arg)));
    const [bytes, state] = [values as Uint8Array, new Int32Array(4)];
    const least = memory.array(Uint32Array, length * count).fill(2 ** 32 - 1);
    for (let row = 0; row < length; row++) {
      const bounds = wordBounds(bytes, offsets[row], offsets[row + 1]);
      // A text of fewer words is one shingle.
      const span = Math.min(2 * size, bounds.length);
      for (let first = 0; span > 0 && first + span <= bounds.length; first += 2) {
        state.fill(avalanche(seed));
        for (let i = first; i < first + span; i += 2) {
          murmur128(state, bytes, bounds[i], bounds[i + 1]);
        }
        const step = state[1] | 1;
        for (let at = row * count, word = state[0]; at < (row + 1) * count; at++) {
          const candidate = avalanche(word) >>> 0;
          if (candidate < least[at]) least[at] = candidate;
          word = (word + step) | 0;
        }
      }
    }
    const items = makeColumn(childTypes(type)[0], least.length, { values: least });
    return makeColumn(type, length, { validity, children: [items] });
  },
});

/** Takes the code points in a shingle. Texts that share most shingles differ in few bits. */
export const simhash = onColumns("simhash", {
  takes: [TEXT, optional(POSITIVE, 3)],
  returns: UINT64,
  run([{ length, validity, offsets, values }], memory, { args }) {
    const [bytes, size] = [values as Uint8Array, constantOf<number>(args[1])];
    const [state, votes] = [new Int32Array(4), new Int32Array(HASH_BITS)];
    const words = memory.array(Int32Array, 2 * length);
    for (let row = 0; row < length; row++) {
      votes.fill(0);
      const end = offsets[row + 1];
      for (let at = offsets[row], stop = at; stop < end; at = skipForward(bytes, at, end, 1)) {
        stop = skipForward(bytes, at, end, size);
        murmur128(state.fill(0), bytes, at, stop);
        for (let bit = 0; bit < HASH_BITS; bit++) {
          votes[bit] += ((state[bit >> 5] >> bit) & 1) * 2 - 1;
        }
      }
      for (let bit = 0; bit < HASH_BITS; bit++) {
        if (votes[bit] > 0) words[2 * row + (bit >> 5)] |= 1 << bit;
      }
    }
    return makeColumn(UINT64, length, { validity, values: words });
  },
});
