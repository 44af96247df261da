/** Element `index` of an array of `T`. */
// @inline
export function get<T>(array: usize, index: i32): T {
  return load<T>(array + <usize> index * sizeof<T>());
}

// @inline
export function set<T>(array: usize, index: i32, value: T): void {
  store<T>(array + <usize> index * sizeof<T>(), value);
}

/** Bit `index` of a bitmap, as 0 or 1. */
// @inline
export function getBit(bits: usize, index: i32): i32 {
  return (<i32> load<u8>(bits + (<usize> index >> 3)) >> (index & 7)) & 1;
}

// @inline
export function setBit(bits: usize, index: i32): void {
  const at = bits + (<usize> index >> 3);
  store<u8>(at, <i32> load<u8>(at) | (1 << (index & 7)));
}

/** Whether a row has a value. A validity of 0 means that every row has one. */
// @inline
export function isValid(validity: usize, row: i32): bool {
  return validity == 0 || getBit(validity, row) != 0;
}
