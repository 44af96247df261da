// How numbers are stored, as kernels are told it. Decimals are 128-bit integers.

export const INT8 = 0;
export const INT16 = 1;
export const INT32 = 2;
export const INT64 = 3;
export const UINT8 = 4;
export const UINT16 = 5;
export const UINT32 = 6;
export const UINT64 = 7;
export const FLOAT32 = 8;
export const FLOAT64 = 9;
export const INT128 = 10;
