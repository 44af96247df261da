// A sort moves items of 64 bits: a row number in the low half, and in the high half a prefix, which
// is the first bits in which that row's keys differ from those of the rows it is sorted among.

// @inline
export function rowOf(items: usize, i: i32): i32 {
  return load<i32>(items + <usize> i * 8);
}

// @inline
export function prefixOf(items: usize, i: i32): u32 {
  return load<u32>(items + <usize> i * 8, 4);
}

/** The bits needed to number that many things, which must be two or more. */
// @inline
export function bitsFor(count: i32): i32 {
  return 32 - clz(count - 1);
}
