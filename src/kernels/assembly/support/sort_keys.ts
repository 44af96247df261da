// The order of rows, which every sort, top-N and window goes by.
//
// The keys are a list of parts, the most significant first. A key has one part that says whether it
// is null, and one for its value, or two for 128 bits. A part gives each row a normalised word: 64
// bits that sort, as unsigned integers, as the values do.

import {
  PART_BIT,
  PART_BYTES,
  PART_F32,
  PART_I16,
  PART_I32,
  PART_I64,
  PART_I8,
  PART_SIZE_BYTES,
  PART_U16,
  PART_U32,
  PART_U64,
  PART_U8,
} from "../../constants/sort_keys.ts";
import { get, isValid } from "./arrays.ts";

const SIGN: u64 = 0x8000000000000000;
const NAN_BITS: i64 = 0x7ff8000000000000;
/** A word of text is this many bytes, and then how many are left, counted up to one more. */
export const WORD_BYTES = 7;

/** Written by src/exec/sorting/sort_keys.ts. */
// @unmanaged
export class KeyPart {
  kind: i32 = 0;
  /** -1 if it descends, and else 0. */
  flip: i32 = 0;
  values: usize = 0;
  strideBytes: usize = 0;
  offsets: usize = 0;
  /** An earlier part has told nulls from values, so here all nulls are equal. */
  validity: usize = 0;
}

// @inline
export function partAt(parts: usize, index: i32): KeyPart {
  return changetype<KeyPart>(parts + <usize> index * PART_SIZE_BYTES);
}

/** Whether the part is the validity of a key that has no nulls. */
// @inline
export function isConstant(part: KeyPart): bool {
  return part.kind == PART_BIT && part.values == 0;
}

/** -0 is 0, and every NaN is one value after infinity. */
// @inline
export function floatWord(value: f64): u64 {
  const bits = select<i64>(reinterpret<i64>(value + 0.0), NAN_BITS, value == value);
  // Below zero, larger bits mean a smaller number.
  return <u64> bits ^ (<u64> (bits >> 63) | SIGN);
}

/** The ascending word of a value of fixed width. A constant `kind` leaves only its own line. */
// @inline
export function wordOf(kind: i32, values: usize, strideBytes: usize, row: i32): u64 {
  const at = values + <usize> row * strideBytes;
  if (kind == PART_I32) return <u64> <i64> load<i32>(at) ^ SIGN;
  if (kind == PART_I64) return load<u64>(at) ^ SIGN;
  if (kind > PART_U64) return floatWord(kind == PART_F32 ? <f64> load<f32>(at) : load<f64>(at));
  if (kind == PART_BIT) return <u64> isValid(values, row);
  if (kind == PART_U64) return load<u64>(at);
  if (kind == PART_U32) return <u64> load<u32>(at);
  if (kind == PART_U16) return <u64> load<u16>(at);
  if (kind == PART_U8) return <u64> load<u8>(at);
  if (kind == PART_I16) return <u64> <i64> load<i16>(at) ^ SIGN;
  return kind == PART_I8 ? <u64> <i64> load<i8>(at) ^ SIGN : 0;
}

/** The word of a row of a part of fixed width, in the part's own direction. */
// @inline
export function wordAt(part: KeyPart, row: i32): u64 {
  return wordOf(part.kind, part.values, part.strideBytes, row) ^ <u64> <i64> part.flip;
}

// @inline
export function bytesAt(part: KeyPart, row: i32): usize {
  const offsets = part.offsets;
  return part.values + (offsets ? <usize> get<i32>(offsets, row) : <usize> row * part.strideBytes);
}

// @inline
export function lengthAt(part: KeyPart, row: i32): i32 {
  const offsets = part.offsets;
  return offsets ? get<i32>(offsets + 4, row) - get<i32>(offsets, row) : <i32> part.strideBytes;
}

// @inline
export function textWord(bytes: usize, length: i32): u64 {
  const loaded = v128.load64_zero(bytes);
  const reversed = i8x16.shuffle(
    loaded,
    loaded,
    7,
    6,
    5,
    4,
    3,
    2,
    1,
    0,
    8,
    9,
    10,
    11,
    12,
    13,
    14,
    15,
  );
  const beyond = <u64> ~0 >> <u64> (8 * min(length, WORD_BYTES));
  return (<u64> i64x2.extract_lane(reversed, 0) & ~beyond) | <u64> min(length, WORD_BYTES + 1);
}

/** How many of their first `most` bytes two values have in common. */
// @inline
export function commonBytes(a: usize, b: usize, most: i32): i32 {
  let at = 0;
  for (; at < most; at += 16) {
    const unequal = i8x16.bitmask(i8x16.ne(v128.load(a + <usize> at), v128.load(b + <usize> at)));
    if (unequal != 0) return min(at + ctz(unequal), most);
  }
  return most;
}

/** Negative, zero or positive, in ascending order. */
// @inline
export function compareBytes(a: usize, aLength: i32, b: usize, bLength: i32): i32 {
  const shorter = min(aLength, bLength);
  const common = commonBytes(a, b, shorter);
  const byBytes = <i32> get<u8>(a, common) - <i32> get<u8>(b, common);
  return select<i32>(byBytes, aLength - bLength, common < shorter);
}

/** Negative, zero or positive, as row `a` sorts against row `b`, by parts `first` up to `end`. */
export function compareRows(
  aParts: usize,
  a: i32,
  bParts: usize,
  b: i32,
  first: i32,
  end: i32,
): i32 {
  for (let index = first; index < end; index++) {
    const left = partAt(aParts, index), right = partAt(bParts, index);
    if ((left.values | right.values) == 0 && left.kind == PART_BIT) continue;
    if (!isValid(left.validity, a)) continue;
    if (left.kind == PART_BYTES) {
      const order = compareBytes(
        bytesAt(left, a),
        lengthAt(left, a),
        bytesAt(right, b),
        lengthAt(right, b),
      );
      if (order != 0) return (order ^ left.flip) - left.flip;
    } else {
      const x = wordAt(left, a), y = wordAt(right, b);
      if (x != y) return <i32> (x > y) - <i32> (x < y);
    }
  }
  return 0;
}
