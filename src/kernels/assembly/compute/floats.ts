// Operands are as in compare.ts. An operator of one operand ignores `b`.

import * as Kind from "../../constants/number_kinds.ts";
import * as Op from "../../constants/operators.ts";

// @inline
function apply<T>(operator: i32, a: v128, b: v128): v128 {
  if (operator == Op.ADD) return v128.add<T>(a, b);
  if (operator == Op.SUBTRACT) return v128.sub<T>(a, b);
  if (operator == Op.MULTIPLY) return v128.mul<T>(a, b);
  if (operator == Op.DIVIDE) return v128.div<T>(a, b);
  return operator == Op.NEGATE ? v128.neg<T>(a) : v128.abs<T>(a);
}

// @inline
function loop<T>(
  operator: i32,
  a: usize,
  aStep: usize,
  b: usize,
  bStep: usize,
  end: usize,
  target: usize,
): void {
  for (; target < end; target += 32, a += aStep * 32, b += bStep * 32) {
    v128.store(target, apply<T>(operator, v128.load(a), v128.load(b)));
    v128.store(target, apply<T>(operator, v128.load(a, 16), v128.load(b, 16)), 16);
  }
}

function computeAs<T>(
  operator: i32,
  a: usize,
  aStep: usize,
  b: usize,
  bStep: usize,
  count: i32,
  target: usize,
): void {
  const end = target + <usize> count * sizeof<T>();
  if (operator == Op.ADD) loop<T>(Op.ADD, a, aStep, b, bStep, end, target);
  else if (operator == Op.SUBTRACT) {
    loop<T>(Op.SUBTRACT, a, aStep, b, bStep, end, target);
  } else if (operator == Op.MULTIPLY) {
    loop<T>(Op.MULTIPLY, a, aStep, b, bStep, end, target);
  } else if (operator == Op.DIVIDE) {
    loop<T>(Op.DIVIDE, a, aStep, b, bStep, end, target);
  } else loop<T>(operator, a, aStep, b, bStep, end, target);
}

// @kernel
export function floatArithmetic(
  kind: i32,
  operator: i32,
  a: usize,
  aStep: usize,
  b: usize,
  bStep: usize,
  count: i32,
  target: usize,
): void {
  if (kind == Kind.FLOAT64) {
    computeAs<f64>(operator, a, aStep, b, bStep, count, target);
  } else computeAs<f32>(operator, a, aStep, b, bStep, count, target);
}
