// Integer arithmetic with overflow checks. Operands are as in compare.ts.
//
// A kernel works from row `first`, and stops at a row whose result it cannot be sure of, unless that
// row is null. It gives that row, or `count` at the end. The caller settles the row exactly, which
// mostly means raising an error, and calls again. WebAssembly has no overflow flag, so sums are
// checked by their signs, and products by their operands' leading zeros.

import * as Kind from "../../constants/number_kinds.ts";
import * as Op from "../../constants/operators.ts";
import { get, isValid, set } from "../support/arrays.ts";
import { highProduct, isDecimalHigh, nearestFloat } from "../support/wide.ts";

/** Adds or subtracts every row, and gives whether none overflowed. */
// @inline
function addAll<T>(
  subtracts: bool,
  a: usize,
  aStep: usize,
  b: usize,
  bStep: usize,
  end: usize,
  target: usize,
): bool {
  let signs = i64x2.splat(0);
  for (; target < end; target += 16, a += aStep * 16, b += bStep * 16) {
    const x = v128.load(a), y = v128.load(b);
    const result = subtracts ? v128.sub<T>(x, y) : v128.add<T>(x, y);
    const other = subtracts ? v128.xor(x, y) : v128.xor(y, result);
    signs = v128.or(signs, v128.and(v128.xor(x, result), other));
    v128.store(target, result);
  }
  return v128.bitmask<T>(signs) == 0;
}

/** Whether the product is sure to fit 64 bits. */
// @inline
function isSmallProduct(x: i64, y: i64): bool {
  return clz(x ^ (x >> 63)) + clz(y ^ (y >> 63)) > 65;
}

// @inline
function rowLoop<T>(
  operator: i32,
  a: usize,
  aStep: i32,
  b: usize,
  bStep: i32,
  validity: usize,
  first: i32,
  count: i32,
  target: usize,
): i32 {
  for (let row = first; row < count; row++) {
    const x = <i64> get<T>(a, row & -aStep), y = <i64> get<T>(b, row & -bStep);
    let result: i64 = 0;
    let fits: bool;
    if (operator == Op.ADD) {
      result = x + y;
      fits = ((x ^ result) & (y ^ result)) >= 0;
    } else if (operator == Op.SUBTRACT) {
      result = x - y;
      fits = ((x ^ result) & (x ^ y)) >= 0;
    } else if (operator == Op.MULTIPLY) {
      result = x * y;
      fits = sizeof<T>() <= 4 || isSmallProduct(x, y) || highProduct(x, y) == result >> 63;
    } else if (operator == Op.DIVIDE) {
      fits = y != 0 && (y != -1 || x != i64.MIN_VALUE);
      if (fits) result = x / y;
      result -= <i64> ((x ^ y) < 0 && result * y != x);
    } else if (operator == Op.REMAINDER) {
      fits = y != 0;
      if (fits) result = x % y;
    } else {
      result = operator == Op.NEGATE ? -x : abs(x);
      fits = x != i64.MIN_VALUE;
    }
    if ((!fits || <i64> <T> result != result) && isValid(validity, row)) {
      return row;
    }
    set<T>(target, row, <T> result);
  }
  return count;
}

function computeAs<T>(
  operator: i32,
  a: usize,
  aStep: i32,
  b: usize,
  bStep: i32,
  validity: usize,
  first: i32,
  count: i32,
  target: usize,
): i32 {
  if (first == 0 && operator <= Op.SUBTRACT) {
    // The last vector may hold what is no row, so its rows are left to the loop.
    const whole = count & ~15, end = target + <usize> whole * sizeof<T>();
    const fits = operator == Op.ADD
      ? addAll<T>(false, a, aStep, b, bStep, end, target)
      : addAll<T>(true, a, aStep, b, bStep, end, target);
    if (fits) first = whole;
  }
  if (operator == Op.MULTIPLY) {
    return rowLoop<T>(Op.MULTIPLY, a, aStep, b, bStep, validity, first, count, target);
  }
  return rowLoop<T>(operator, a, aStep, b, bStep, validity, first, count, target);
}

// @inline
function wideLoop(
  operator: i32,
  a: usize,
  aStep: i32,
  b: usize,
  bStep: i32,
  validity: usize,
  first: i32,
  count: i32,
  target: usize,
): i32 {
  a += <usize> (first * aStep) * 16;
  b += <usize> (first * bStep) * 16;
  target += <usize> first * 16;
  for (let row = first; row < count; row++, a += aStep * 16, b += bStep * 16, target += 16) {
    const x = load<i64>(a),
      xHigh = load<i64>(a, 8),
      y = load<i64>(b),
      yHigh = load<i64>(b, 8);
    const areNarrow = ((xHigh ^ (x >> 63)) | (yHigh ^ (y >> 63))) == 0;
    let low: i64 = 0, high: i64 = 0;
    let fits = true;
    if (operator == Op.ADD) {
      low = x + y;
      high = xHigh + yHigh + <i64> (<u64> low < <u64> x);
    } else if (operator == Op.SUBTRACT) {
      low = x - y;
      high = xHigh - yHigh - <i64> (<u64> x < <u64> y);
    } else if (operator == Op.MULTIPLY) {
      low = x * y;
      if (areNarrow && isSmallProduct(x, y)) high = low >> 63;
      else {
        high = highProduct(x, y) + (xHigh - (x >> 63)) * y + (yHigh - (y >> 63)) * x;
        fits = abs(nearestFloat(x, xHigh) * nearestFloat(y, yHigh)) < 1.5e38;
      }
    } else if (operator == Op.DIVIDE || operator == Op.REMAINDER) {
      if (y != 0 && (xHigh | yHigh) == 0) {
        low = <i64> (operator == Op.DIVIDE ? <u64> x / <u64> y : <u64> x % <u64> y);
      } else if (y != 0 && areNarrow && x != i64.MIN_VALUE) {
        low = operator == Op.REMAINDER ? x % y : x / y - <i64> ((x ^ y) < 0 && x % y != 0);
        high = low >> 63;
      } else fits = false;
    } else {
      const negates = operator == Op.NEGATE || xHigh < 0;
      low = negates ? -x : x;
      high = negates ? -xHigh - <i64> (x != 0) : xHigh;
    }
    // A sum of two decimals that wraps around lands outside this range too.
    if (!(fits && isDecimalHigh(high)) && isValid(validity, row)) return row;
    store<i64>(target, low);
    store<i64>(target, high, 8);
  }
  return count;
}

/** For signed integers. Others are widened first. */
// @kernel
export function integerArithmetic(
  kind: i32,
  operator: i32,
  a: usize,
  aStep: i32,
  b: usize,
  bStep: i32,
  validity: usize,
  first: i32,
  count: i32,
  target: usize,
): i32 {
  if (kind == Kind.INT8) {
    return computeAs<i8>(operator, a, aStep, b, bStep, validity, first, count, target);
  }
  if (kind == Kind.INT16) {
    return computeAs<i16>(operator, a, aStep, b, bStep, validity, first, count, target);
  }
  if (kind == Kind.INT32) {
    return computeAs<i32>(operator, a, aStep, b, bStep, validity, first, count, target);
  }
  if (kind == Kind.INT64) {
    return computeAs<i64>(operator, a, aStep, b, bStep, validity, first, count, target);
  }
  if (first == 0 && operator <= Op.MULTIPLY) {
    const fits = operator == Op.ADD
      ? computeSmall(Op.ADD, a, aStep, b, bStep, count, target)
      : operator == Op.SUBTRACT
      ? computeSmall(Op.SUBTRACT, a, aStep, b, bStep, count, target)
      : computeSmall(Op.MULTIPLY, a, aStep, b, bStep, count, target);
    if (fits) return count;
  }
  switch (operator) {
    case Op.ADD:
      return wideLoop(Op.ADD, a, aStep, b, bStep, validity, first, count, target);
    case Op.SUBTRACT:
      return wideLoop(Op.SUBTRACT, a, aStep, b, bStep, validity, first, count, target);
    case Op.MULTIPLY:
      return wideLoop(Op.MULTIPLY, a, aStep, b, bStep, validity, first, count, target);
    default:
      return wideLoop(operator, a, aStep, b, bStep, validity, first, count, target);
  }
}

/**
 * Computes with the low halves of 128-bit operands, and gives whether those and the results all fit
 * 64 bits, as most decimals do.
 */
// @inline
function computeSmall(
  operator: i32,
  a: usize,
  aStep: i32,
  b: usize,
  bStep: i32,
  count: i32,
  target: usize,
): bool {
  if (aStep == 0) return smallLoop(operator, a, 0, b, bStep, count, target);
  if (bStep == 0) return smallLoop(operator, a, 1, b, 0, count, target);
  return smallLoop(operator, a, 1, b, 1, count, target);
}

// @inline
function smallLoop(
  operator: i32,
  a: usize,
  aStep: i32,
  b: usize,
  bStep: i32,
  count: i32,
  target: usize,
): bool {
  let x = load<i64>(a), y = load<i64>(b);
  // The bits of each operand's magnitudes, and those of high halves that are more than a sign.
  let xBits = x ^ (x >> 63), yBits = y ^ (y >> 63);
  let highBits = (load<i64>(a, 8) ^ (x >> 63)) | (load<i64>(b, 8) ^ (y >> 63));
  for (const end = target + <usize> count * 16; target < end; target += 16) {
    if (aStep != 0) {
      x = load<i64>(a);
      xBits |= x ^ (x >> 63);
      highBits |= load<i64>(a, 8) ^ (x >> 63);
      a += 16;
    }
    if (bStep != 0) {
      y = load<i64>(b);
      yBits |= y ^ (y >> 63);
      highBits |= load<i64>(b, 8) ^ (y >> 63);
      b += 16;
    }
    const result = operator == Op.ADD ? x + y : operator == Op.SUBTRACT ? x - y : x * y;
    store<i64>(target, result);
    store<i64>(target, result >> 63, 8);
  }
  return highBits == 0 &&
    (operator == Op.MULTIPLY ? isSmallProduct(xBits, yBits) : clz(xBits | yBits) > 1);
}
