// The table of an automaton has a row of 32-bit cells for each state. A cell holds the next state,
// as the byte offset of its row, or one of the three outcomes. Row 0 is unused.

export const UNKNOWN = 0;
export const REJECTED = 1;
export const ACCEPTED = 2;

export const COLUMNS = 256;
export const START = 1024;

// An ASCII character is its own column. Each class of the others has one after these two.
export const UNKNOWN_COLUMN = 128;
export const END_COLUMN = 129;
