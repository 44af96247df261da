// The kinds of column that `readCsvColumn` reads.
export const READS_TEXTS = 1;
export const READS_INTEGERS = 2;
export const READS_FLOATS = 3;
export const READS_DATES = 4;
export const READS_MICROS = 5;

/** Its `shared` memory has a word that it sets when it stores a null, the quote, then powers of ten. */
export const QUOTE_OFFSET = 4;
export const POWERS_OFFSET = 8;
export const MOST_DIGITS = 18;
