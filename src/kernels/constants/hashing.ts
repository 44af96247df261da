// What a search of a hash table does with a key that is not there.
export const FIND = 0;
export const INSERT = 1;
/** Adds every key without a search. */
export const APPEND = 2;

export const PARTITION_COUNT = 256;
export const TEXT_CELL_BYTES = 16;
