// The sums of Float32 vectors with one constant vector of doubles, computed in Float64. The `count`
// vectors of `size` numbers lie next to each other, and each gets two totals.

// @inline
function pairAt(floats: usize): v128 {
  return f64x2.promote_low_f32x4(v128.load64_zero(floats));
}

/** Adding the two products first halves the chain of additions that wait for each other. */
// @inline
function addProducts(sums: v128, a: v128, b: v128, c: v128, d: v128): v128 {
  return f64x2.add(sums, f64x2.add(f64x2.mul(a, b), f64x2.mul(c, d)));
}

// @inline
function sumEach(
  subtracts: bool,
  vector: usize,
  count: i32,
  constant: usize,
  size: usize,
  totals: usize,
): void {
  const bulkEnd = constant + (size & ~7) * 8;
  for (; count > 0; count--, totals += 16) {
    let first = f64x2.splat(0), second = first, firstSquares = first, secondSquares = first;
    let other = constant;
    for (; other < bulkEnd; other += 64, vector += 32) {
      let a = pairAt(vector),
        b = pairAt(vector + 8),
        c = pairAt(vector + 16),
        d = pairAt(vector + 24);
      if (subtracts) {
        a = f64x2.sub(a, v128.load(other));
        b = f64x2.sub(b, v128.load(other, 16));
        c = f64x2.sub(c, v128.load(other, 32));
        d = f64x2.sub(d, v128.load(other, 48));
      } else {
        first = addProducts(first, a, v128.load(other), b, v128.load(other, 16));
        second = addProducts(second, c, v128.load(other, 32), d, v128.load(other, 48));
      }
      firstSquares = addProducts(firstSquares, a, a, b, b);
      secondSquares = addProducts(secondSquares, c, c, d, d);
    }
    const products = f64x2.add(first, second);
    const squares = f64x2.add(firstSquares, secondSquares);
    let product = f64x2.extract_lane(products, 0), square = f64x2.extract_lane(squares, 0);
    for (; other < constant + 8 * size; other += 8, vector += 4) {
      const value = <f64> load<f32>(vector) - (subtracts ? load<f64>(other) : 0);
      product += value * load<f64>(other);
      square += value * value;
    }
    store<f64>(totals, product + f64x2.extract_lane(products, 1));
    store<f64>(totals, square + f64x2.extract_lane(squares, 1), 8);
  }
}

/** The totals are the dot product, and the vector's squared length. */
// @kernel
export function sumVectorProducts(
  vectors: usize,
  count: i32,
  constant: usize,
  size: usize,
  totals: usize,
): void {
  sumEach(false, vectors, count, constant, size, totals);
}

/** The second total is the squared distance. */
// @kernel
export function sumVectorDifferences(
  vectors: usize,
  count: i32,
  constant: usize,
  size: usize,
  totals: usize,
): void {
  sumEach(true, vectors, count, constant, size, totals);
}
