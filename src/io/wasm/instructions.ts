// The WebAssembly instructions that kernels can use, by the names that kernels know them by.

/** A value's type, as its code in the binary format. */
export const I32 = 0x7f;
export const I64 = 0x7e;
export const F64 = 0x7c;
export const V128 = 0x7b;
export const NO_VALUE = 0x40;

export const OP = {
  block: 0x02,
  loop: 0x03,
  if: 0x04,
  else: 0x05,
  end: 0x0b,
  branch: 0x0c,
  branchIf: 0x0d,
  return: 0x0f,
  call: 0x10,
  drop: 0x1a,
  select: 0x1b,
  get: 0x20,
  set: 0x21,
  i32: 0x41,
  i64: 0x42,
  isZero: 0x45,
};

/** By falling strength, as in JS. The codes are for 32-bit integers, 64-bit ones and doubles. */
export const OPERATORS: readonly Readonly<Record<string, readonly number[]>>[] = [
  { "*": [0x6c, 0x7e, 0xa2], "/": [0x6d, 0x7f, 0xa3] },
  { "+": [0x6a, 0x7c, 0xa0], "-": [0x6b, 0x7d, 0xa1] },
  { "<<": [0x74, 0x86], ">>": [0x75, 0x87], ">>>": [0x76, 0x88] },
  { "<": [0x48, 0x53, 0x63], ">": [0x4a, 0x55, 0x64] },
  { "<=": [0x4c, 0x57, 0x65], ">=": [0x4e, 0x59, 0x66] },
  { "==": [0x46, 0x51, 0x61], "!=": [0x47, 0x52, 0x62] },
  { "&": [0x71, 0x83] },
  { "^": [0x73, 0x85] },
  { "|": [0x72, 0x84] },
  { "&&": [] },
  { "||": [] },
];

export const OPERAND_TYPES: readonly number[] = [I32, I64, F64];

type Intrinsic = readonly [parameters: readonly number[], result: number, ...code: number[]];

// A load or a store ends with its alignment and its offset, which are both zero.
export const INTRINSICS: Readonly<Record<string, Intrinsic>> = {
  load8: [[I32], I32, 0x2d, 0, 0],
  load32: [[I32], I32, 0x28, 0, 0],
  load64: [[I32], I64, 0x29, 0, 0],
  load128: [[I32], V128, 0xfd, 0x00, 0, 0],
  store8: [[I32, I32], NO_VALUE, 0x3a, 0, 0],
  store32: [[I32, I32], NO_VALUE, 0x36, 0, 0],
  store64: [[I32, I64], NO_VALUE, 0x37, 0, 0],
  store128: [[I32, V128], NO_VALUE, 0xfd, 0x0b, 0, 0],
  /** To, from, count. */
  copy: [[I32, I32, I32], NO_VALUE, 0xfc, 0x0a, 0, 0],
  /** To, byte, count. */
  fill: [[I32, I32, I32], NO_VALUE, 0xfc, 0x0b, 0],
  /** `<` and `>=` without sign, so that one test also catches a negative number. */
  below: [[I32, I32], I32, 0x49],
  notBelow: [[I32, I32], I32, 0x4f],
  trailingZeros: [[I32], I32, 0x68],
  trailingZeros64: [[I64], I32, 0x7a, 0xa7],
  leadingZeros64: [[I64], I32, 0x79, 0xa7],
  narrow: [[I64], I32, 0xa7],
  widen: [[I32], I64, 0xac],
  toDouble: [[I64], F64, 0xb9],
  toInteger: [[F64], I64, 0xfc, 0x06],
  doubleOf: [[I64], F64, 0xbf],
  bitsOf: [[F64], I64, 0xbd],
  byteSplat: [[I32], V128, 0xfd, 0x0f],
  byteSwizzle: [[V128, V128], V128, 0xfd, 0x0e],
  /** A bit for each of the 16 bytes, set where the two are equal. */
  equalBytes: [[V128, V128], I32, 0xfd, 0x23, 0xfd, 0x64],
  /** A bit for each of the 16 bytes, set where the first is lower, without sign. */
  lowerBytes: [[V128, V128], I32, 0xfd, 0x26, 0xfd, 0x64],
  wordSplat: [[I32], V128, 0xfd, 0x11],
  word0: [[V128], I32, 0xfd, 0x1b, 0],
  word1: [[V128], I32, 0xfd, 0x1b, 1],
  word2: [[V128], I32, 0xfd, 0x1b, 2],
  word3: [[V128], I32, 0xfd, 0x1b, 3],
  /** Without sign. */
  wordMaxima: [[V128, V128], V128, 0xfd, 0xb9, 0x01],
  wordProducts: [[V128, V128], V128, 0xfd, 0xb5, 0x01],
  wordsShiftedRight: [[V128, I32], V128, 0xfd, 0xad, 0x01],
  signedWordsShiftedRight: [[V128, I32], V128, 0xfd, 0xac, 0x01],
  wordSums: [[V128, V128], V128, 0xfd, 0xae, 0x01],
  /** For each word, the sum of the products of its two signed halves. */
  pairProducts: [[V128, V128], V128, 0xfd, 0xba, 0x01],
  /** Two vectors as one of half the width, with values out of range clamped. */
  wordsToHalves: [[V128, V128], V128, 0xfd, 0x85, 0x01],
  halvesToBytes: [[V128, V128], V128, 0xfd, 0x66],
  /** Bytes of the two in turn, from their low or their high halves. */
  zipLow: [[V128, V128], V128, 0xfd, 0x0d, ...zipped(0)],
  zipHigh: [[V128, V128], V128, 0xfd, 0x0d, ...zipped(8)],
};

function zipped(first: number): number[] {
  return Array.from({ length: 16 }, (_, i) => first + (i >> 1) + (i & 1) * 16);
}

/** LEB128. The signed form of a positive number is also a valid unsigned one. */
export function leb(given: number | bigint): number[] {
  const bytes: number[] = [];
  for (let value = BigInt(given);; value >>= 7n) {
    const low = Number(value & 127n);
    if (value >= -64n && value < 64n) return [...bytes, low];
    bytes.push(low | 128);
  }
}
