// The families of aggregate states. Each is described in its file of `assembly/aggregates`.

export const COUNT = 0;
export const INTEGER_SUM = 1;
export const FLOAT_SUM = 2;
export const PRODUCT = 3;
export const EXTREME = 4;
export const SPREAD = 5;
export const PAIR = 6;
export const SHAPE = 7;
export const FIRST = 8;
export const LAST = 9;
export const FIRST_TEXT = 10;
export const LAST_TEXT = 11;
export const LEAST_TEXT = 12;
export const GREATEST_TEXT = 13;
/** Added to `LAST` or `LAST_TEXT`: an `EXTREME` state follows, and decides which value is kept. */
export const KEYED = 16;
/** Then that state's size is in the bits of `size` from here on. */
export const KEY_SIZE_SHIFT = 8;

// The byte after a value that a state holds. Zero means that the state has seen no row.
export const HOLDS_NULL = 1;
export const HOLDS_VALUE = 2;
