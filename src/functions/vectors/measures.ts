// Distances and similarities of embeddings, or of lists of numbers.

import { copyColumn, getBit, isValid, makeColumn, sharedValidity } from "../../columns/mod.ts";
import { type CallExpr, describeExpr, type Expr, type FunctionDefinition } from "../../expr/mod.ts";
import { WeftError } from "../../support/mod.ts";
import { FLOAT64, isFloat, storageOf } from "../../types/mod.ts";
import { FLOAT, listParameter, onColumns } from "../makers/mod.ts";
import { type Lists, listsOf } from "../list_layout.ts";
import { simdSums } from "./simd.ts";
import { dot, type Floats, type PairSum, PLAIN_SUMS, type Sums } from "./sums.ts";

const VECTOR = listParameter({
  accept: (caller, given) => isFloat(given.type) ? given : FLOAT.accept(caller, given),
});

function fixedSize({ type }: Expr): number | undefined {
  const storage = storageOf(type);
  return storage.kind === "fixedSizeList" ? storage.size : undefined;
}

function sizesDiffer(what: string, a: number, b: number): WeftError {
  return new WeftError(
    "type",
    `${what} needs vectors of one length, but got ${a} and ${b} numbers.`,
  );
}

function checkComplete(call: CallExpr, { items, offsets }: Lists, row: number): void {
  for (let item = offsets[row]; items.validity !== null && item < offsets[row + 1]; item++) {
    if (isValid(items, item)) continue;
    throw new WeftError(
      "type",
      `${describeExpr(call)} met a vector with a null in it. Fill it first.`,
    );
  }
}

/** A constant vector, or undefined if the expression is none or holds a null. */
function constantVector(expr: Expr): Float64Array | undefined {
  if (expr.kind !== "literal" || !isValid(expr.value, 0)) return undefined;
  const { values, validity, length } = expr.value.children[0];
  const isComplete = validity === null || values.every((_, i) => getBit(validity, i));
  return isComplete ? Float64Array.from(values.subarray(0, length)) : undefined;
}

/** A symmetric function of two vectors. `prepare` is told of a constant one, which comes second. */
function pairwise(
  name: string,
  prepare: (sums: Sums, constant?: Float64Array) => PairSum,
): FunctionDefinition {
  return onColumns(name, {
    takes: [VECTOR, VECTOR],
    returns(given) {
      const args = given[0].kind === "literal" ? given.toReversed() : given;
      const constant = constantVector(args[1]);
      const [size, other] = [fixedSize(args[0]), constant?.length ?? fixedSize(args[1])];
      if (size !== undefined && other !== undefined && size !== other) {
        throw sizesDiffer(name, size, other);
      }
      // As an argument, a constant would be copied for every row.
      return constant
        ? { type: FLOAT64, args: [args[0]], options: constant }
        : { type: FLOAT64, args };
    },
    fallible: true,
    prepare({ options }) {
      const constant = options as Float64Array | undefined;
      return (args, memory, call) => {
        const [a, b] = args.map((arg) => listsOf(arg, memory));
        const [left, right] = [a.items.values as Floats, constant ?? b.items.values as Floats];
        const simd = constant && left instanceof Float32Array ? simdSums(left, constant) : null;
        const measure = prepare(simd ?? PLAIN_SUMS, constant);
        const validity = sharedValidity(args, memory);
        const values = memory.array(Float64Array, a.length);
        for (let row = 0; row < a.length; row++) {
          if (validity !== null && !getBit(validity, row)) continue;
          const size = a.offsets[row + 1] - a.offsets[row];
          const other = constant ? constant.length : b.offsets[row + 1] - b.offsets[row];
          if (size !== other) throw sizesDiffer(describeExpr(call), size, other);
          checkComplete(call, a, row);
          if (b) checkComplete(call, b, row);
          values[row] = measure(left, a.offsets[row], right, constant ? 0 : b.offsets[row], size);
        }
        return makeColumn(FLOAT64, a.length, { validity, values });
      };
    },
  });
}

function cosine({ projection }: Sums, constant?: Float64Array): PairSum {
  const known = constant && Math.sqrt(dot(constant, 0, constant, 0, constant.length));
  return (a, i, b, j, size) => {
    const length = known ?? Math.sqrt(dot(b, j, b, j, size));
    return Math.max(-1, Math.min(1, projection(a, i, b, j, size) / length));
  };
}

export const dotProduct = pairwise("dotProduct", (sums) => sums.dot);
export const cosineSimilarity = pairwise("cosineSimilarity", cosine);

export const cosineDistance = pairwise("cosineDistance", (sums, constant) => {
  const similarity = cosine(sums, constant);
  return (a, i, b, j, size) => 1 - similarity(a, i, b, j, size);
});

export const euclideanDistance = pairwise(
  "euclideanDistance",
  ({ squaredDistance }) => (a, i, b, j, size) => Math.sqrt(squaredDistance(a, i, b, j, size)),
);

function total(size: number, term: (k: number) => number): number {
  let sum = 0;
  for (let k = 0; k < size; k++) sum += term(k);
  return sum;
}

export const manhattanDistance = pairwise(
  "manhattanDistance",
  () => (a, i, b, j, size) => total(size, (k) => Math.abs(a[i + k] - b[j + k])),
);

/** Of the places that are not zero in either vector, the share that are so in both. */
export const jaccardSimilarity = pairwise(
  "jaccardSimilarity",
  () => (a, i, b, j, size) =>
    total(size, (k) => Number(a[i + k] !== 0 && b[j + k] !== 0)) /
    total(size, (k) => Number(a[i + k] !== 0 || b[j + k] !== 0)),
);

/** The share of places that hold equal numbers, which is how MinHash signatures are compared. */
export const matchingShare = pairwise(
  "matchingShare",
  () => (a, i, b, j, size) => total(size, (k) => Number(a[i + k] === b[j + k])) / size,
);

export const pearsonCorrelation = pairwise("pearsonCorrelation", () => (a, i, b, j, size) => {
  const [x, y] = [a.subarray(i, i + size), b.subarray(j, j + size)].map((vector) => {
    const mean = total(size, (k) => vector[k]) / size;
    return Float64Array.from(vector, (value) => value - mean);
  });
  return cosine(PLAIN_SUMS)(x, 0, y, 0, size);
});

/** Calls `visit` with the Euclidean length of each vector that is not null. */
function eachLength(
  call: CallExpr,
  vectors: Lists,
  visit: (row: number, length: number) => void,
): void {
  const { length, validity, offsets } = vectors;
  const values = vectors.items.values as Floats;
  for (let row = 0; row < length; row++) {
    if (validity !== null && !getBit(validity, row)) continue;
    checkComplete(call, vectors, row);
    visit(
      row,
      Math.sqrt(dot(values, offsets[row], values, offsets[row], offsets[row + 1] - offsets[row])),
    );
  }
}

export const vectorNorm = onColumns("vectorNorm", {
  takes: [VECTOR],
  returns: FLOAT64,
  fallible: true,
  run([column], memory, call) {
    const values = memory.array(Float64Array, column.length);
    eachLength(call, listsOf(column, memory), (row, length) => values[row] = length);
    return makeColumn(FLOAT64, column.length, { validity: column.validity, values });
  },
});

/** Scaled to length 1. A vector of zeros stays as it is. */
export const vectorNormalize = onColumns("vectorNormalize", {
  takes: [VECTOR],
  returns: ([{ type }]) => type,
  fallible: true,
  run([column], memory, call) {
    const scaled = copyColumn(column, memory);
    const vectors = listsOf(scaled, memory);
    const { offsets, items: { values } } = vectors;
    eachLength(call, vectors, (row, length) => {
      for (let item = offsets[row]; length !== 0 && item < offsets[row + 1]; item++) {
        values[item] /= length;
      }
    });
    return scaled;
  },
});
