// Ways to choose a part of a text by two numbers. The functions of these names say what they mean.

export const LEFT = 0;
export const RIGHT = 1;
export const SLICE = 2;
export const SUBSTR = 3;
export const SUBSTRING = 4;

// The ends of a text, as flags.
export const AT_START = 1;
export const AT_END = 2;
