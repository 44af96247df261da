// How a part of a sort key is stored.

/** A bitmap. With no address, every bit is set. */
export const PART_BIT = 0;
export const PART_I8 = 1;
export const PART_I16 = 2;
export const PART_I32 = 3;
export const PART_I64 = 4;
export const PART_U8 = 5;
export const PART_U16 = 6;
export const PART_U32 = 7;
export const PART_U64 = 8;
export const PART_F32 = 9;
export const PART_F64 = 10;
/** Text or binary data. With no offsets, each value is as long as the stride. */
export const PART_BYTES = 11;

/** The size of a `KeyPart`, which is six 32-bit fields. */
export const PART_SIZE_BYTES = 24;
