// A table of cases has a word for each code point: 0 while it is unknown, and else up to three new
// bytes, the first lowest, under a top byte that is their count or one of these.

export const UNCHANGED = 4;
export const LEFT_TO_CALLER = 5;

/** No letter from here on has a case. */
export const CASED_POINTS = 0x20000;
