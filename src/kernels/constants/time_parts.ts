// The parts of a day.
export const YEAR = 0;
export const QUARTER = 1;
export const MONTH = 2;
export const DAY = 3;
export const DAY_OF_YEAR = 4;
export const DAY_OF_WEEK = 5;
export const ISO_DAY_OF_WEEK = 6;
export const ISO_WEEK = 7;
export const ISO_YEAR = 8;
export const DECADE = 9;
export const DAYS_IN_MONTH = 10;
export const DAYS_IN_YEAR = 11;
export const EPOCH_DAYS = 12;
export const LAST_DAY = 13;

// A layout of a time as text is a list of 16-bit steps: YEAR, MONTH, DAY, or one of these. Each
// number has a fixed count of digits.
export const HOUR = 14;
export const MINUTE = 15;
export const SECOND = 16;
export const MILLISECONDS = 17;
export const MICROSECONDS = 18;
export const NANOSECONDS = 19;
/** A point and as many digits as are needed, or nothing. */
export const FRACTION = 20;
export const YEAR_OF_CENTURY = 21;
/** From 1 to 12. */
export const HOUR_OF_HALF = 22;
// Each of these three is followed by a list of names to choose from, from January, Monday or AM.
export const MONTH_NAME = 23;
export const WEEKDAY_NAME = 24;
export const HALF_NAME = 25;
/** A name takes this many steps: its bytes, and in the last byte its length. */
export const NAME_STEPS = 5;
/** Added to a byte that stands for itself. */
export const PLAIN = 256;
