// The inner loops of vector functions, in Float64. Four running sums keep the processor busy.

export type Floats = Float32Array | Float64Array;

/** A sum over `size` places of two vectors, which start at `i` and `j`. */
export type PairSum = (a: Floats, i: number, b: Floats, j: number, size: number) => number;

/** The sums that the common measures are made of. */
export interface Sums {
  readonly dot: PairSum;
  readonly squaredDistance: PairSum;
  /** The dot product over the first vector's length, in one pass. */
  readonly projection: PairSum;
}

export const dot: PairSum = (a, i, b, j, size) => {
  let s0 = 0, s1 = 0, s2 = 0, s3 = 0;
  const end = i + size;
  for (; i + 4 <= end; i += 4, j += 4) {
    s0 += a[i] * b[j];
    s1 += a[i + 1] * b[j + 1];
    s2 += a[i + 2] * b[j + 2];
    s3 += a[i + 3] * b[j + 3];
  }
  for (; i < end; i++, j++) s0 += a[i] * b[j];
  return s0 + s1 + (s2 + s3);
};

const squaredDistance: PairSum = (a, i, b, j, size) => {
  let s0 = 0, s1 = 0;
  const end = i + size;
  for (; i + 2 <= end; i += 2, j += 2) {
    const d0 = a[i] - b[j];
    const d1 = a[i + 1] - b[j + 1];
    s0 += d0 * d0;
    s1 += d1 * d1;
  }
  return s0 + s1 + (i < end ? (a[i] - b[j]) ** 2 : 0);
};

const projection: PairSum = (a, i, b, j, size) => {
  let s0 = 0, s1 = 0, n0 = 0, n1 = 0;
  const end = i + size;
  for (; i + 4 <= end; i += 4, j += 4) {
    const x0 = a[i], x1 = a[i + 1], x2 = a[i + 2], x3 = a[i + 3];
    s0 += x0 * b[j] + x1 * b[j + 1];
    s1 += x2 * b[j + 2] + x3 * b[j + 3];
    n0 += x0 * x0 + x1 * x1;
    n1 += x2 * x2 + x3 * x3;
  }
  for (; i < end; i++, j++) {
    s0 += a[i] * b[j];
    n0 += a[i] * a[i];
  }
  return (s0 + s1) / Math.sqrt(n0 + n1);
};

export const PLAIN_SUMS: Sums = { dot, squaredDistance, projection };
