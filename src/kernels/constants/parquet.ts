/** Room for the state of a reader of runs. */
export const RUNS_STATE_BYTES = 96;

/** The Snappy compressor's hash table has 2^13 words, which fit the nearest cache. */
export const SNAPPY_TABLE_BITS = 13;

/** Room for the state of a Snappy block that is being expanded, and for the table of its tags. */
export const SNAPPY_STATE_BYTES = 24;
export const SNAPPY_TAGS_BYTES = 256 * 8;
