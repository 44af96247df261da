export const ADD = 0;
export const SUBTRACT = 1;
export const MULTIPLY = 2;
/** Of integers, it rounds down. */
export const DIVIDE = 3;
/** It has the sign of the dividend. */
export const REMAINDER = 4;
export const NEGATE = 5;
export const ABSOLUTE = 6;

// Functions of two bits `a` and `b`, as truth tables: bit `2 * a + b` is the result.
export const AND = 0b1000;
export const OR = 0b1110;
export const XOR = 0b0110;
export const SAME = 0b1001;
export const SECOND_ONLY = 0b0010;
export const NOT_FIRST = 0b0011;
export const ALL_BITS = 0b1111;
