// A program for the backtracking matcher is a list of steps. Each has four 32-bit cells: one of these
// kinds, the byte offsets of the next step and of another, and a value. A set of characters is the
// byte offset of its row in a table, which has a byte for each column of constants/automata.ts.

export const ACCEPT = 0;
/** One character of a set. */
export const CHARACTER = 1;
/** As many characters of a set as there are. After a mismatch it gives them back one by one. */
export const RUN = 2;
/** A run that gives nothing back. */
export const WHOLE_RUN = 3;
/** Tries the next step, and after a mismatch the other. */
export const FORK = 4;
/** Notes the position as a bound of a group. */
export const SAVE = 5;
export const START = 6;
export const END = 7;
/** With a value of 1 a word must start or end here, and with 0 it must not. */
export const BOUNDARY = 8;

export const STEP_BYTES = 16;

// Why the matcher stopped at a row.
export const NEEDS_COLUMN = 1;
export const NEEDS_ROOM = 2;
export const GAVE_UP = 3;

export const STACK_BYTES = 12288;
