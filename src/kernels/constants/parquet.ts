/** Room for the state of a reader of runs. */
export const RUNS_STATE_BYTES = 96;

/** The Snappy compressor's hash table has 2^13 words, which fit the nearest cache. */
export const SNAPPY_TABLE_BITS = 13;
