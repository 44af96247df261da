// Hashes that are the same on every machine, runtime and run.

import { type Column, makeColumn } from "../../columns/mod.ts";
import type { HeapArena } from "../../kernels/mod.ts";
import { checkCount } from "../../support/mod.ts";
import { childTypes, INT64, isInteger, type Type, UINT64 } from "../../types/mod.ts";
import { castTo } from "../coercion.ts";
import { numberResult, textRows } from "../kernel_columns.ts";
import {
  constant,
  constantOf,
  COUNT,
  onKernels,
  optional,
  type Parameter,
  repeated,
  TEXT,
} from "../makers/mod.ts";
import { comparesObjects } from "../nested/lists.ts";
import { keyRows } from "../row_keys.ts";

/** An integer hashes alike whatever its width. */
const HASHED: Parameter = {
  accept: (_, given) =>
    isInteger(given.type) && given.type.kind !== "uint64" ? castTo(given, INT64) : given,
};

/** Two words for each row: the first half of its hash. Each column's hash seeds the next. */
export function hashRows(columns: readonly Column[], seed: number, memory: HeapArena): Int32Array {
  const length = columns.find((column) => column.length !== 1)?.length ?? 1;
  const [states, hashes] = [memory.allocate(length * 16), memory.output(Int32Array, 2 * length)];
  columns.forEach((column, i) => {
    const [offsets, bytes] = keyRows(column, memory);
    const rows = [
      offsets,
      column.length === 1 ? 0 : 1,
      bytes,
      memory.address(column.validity),
      length,
    ] as const;
    memory.kernels.murmurRows(...rows, i === 0, seed, states, hashes.byteOffset);
  });
  return hashes;
}

/** Of one value or several, null included. Its option is a seed. */
export const hash = onKernels("hash", {
  takes: [HASHED, repeated(HASHED)],
  returns: UINT64,
  fallible: (args) => args.some((arg) => comparesObjects([arg])),
  prepare: ({ options = 0 }) => ({
    kernels: ["murmurRows"],
    readsNulls: true,
    run: ({ args, length, memory }) =>
      makeColumn(UINT64, length, { values: hashRows(args, options as number, memory) }),
  }),
});

/** No text has more words or code points than this. */
const MAX_SHINGLE = 2 ** 31 - 1;

const POSITIVE: Parameter = {
  accept(caller, given) {
    const count = constant(COUNT).accept(caller, given);
    checkCount(`A size of ${caller}`, constantOf(count), 1);
    return count;
  },
};

/**
 * Takes the number of hashes, the words in a shingle and a seed. The share of places where two
 * results agree estimates the Jaccard similarity of the texts' shingles.
 */
export const minhash = onKernels("minhash", {
  takes: [TEXT, POSITIVE, POSITIVE, optional(constant(COUNT), 1)],
  returns: ([, count]): Type => ({
    kind: "fixedSizeList",
    item: { kind: "uint32" },
    size: constantOf(count),
  }),
  prepare: ({ type, args }) => ({
    kernels: ["minhashRows"],
    run({ args: [text], length, validity, memory }) {
      const [count, size, seed] = args.slice(1).map((arg) => Number(constantOf(arg)));
      const values = memory.output(Uint32Array, length * count);
      const how = [count, Math.min(size, MAX_SHINGLE), seed] as const;
      memory.kernels.minhashRows(...textRows(text, memory), length, ...how, values.byteOffset);
      const items = makeColumn(childTypes(type)[0], values.length, { values });
      return makeColumn(type, length, { validity, children: [items] });
    },
  }),
});

/** Takes the code points in a shingle. Texts that share most shingles differ in few bits. */
export const simhash = onKernels("simhash", {
  takes: [TEXT, optional(POSITIVE, 3)],
  returns: UINT64,
  prepare: ({ args: [, given] }) => ({
    kernels: ["simhashRows"],
    run(input) {
      const { args: [text], length, memory } = input;
      const [size, votes] = [Math.min(constantOf(given), MAX_SHINGLE), memory.allocate(256)];
      return numberResult(
        UINT64,
        input,
        (target) =>
          memory.kernels.simhashRows(...textRows(text, memory), length, size, votes, target),
      );
    },
  }),
});
