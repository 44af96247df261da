import { type IntegerKind, INTEGERS, isInteger, storageOf, type Type } from "../types/mod.ts";

/**
 * An exact integer of any size: a `number` when it is safe and a `bigint` only past that. Each
 * value has one form, so `===` works, and JS orders the two forms exactly.
 */
export type Whole = number | bigint;

const WORD = 2 ** 32;
/** A value whose high word is within this of zero is certainly safe. */
const SAFE_HIGH_WORD = 2 ** 21 - 1;

export function toWhole(value: bigint): Whole {
  return value >= -9007199254740991n && value <= 9007199254740991n ? Number(value) : value;
}

/** Reads the integer of `words` 32-bit words at `row`. */
export function readWhole(values: Int32Array, row: number, words: number, signed: boolean): Whole {
  const at = row * words;
  const high = values[at + 1];
  const small = high <= SAFE_HIGH_WORD && high >= (signed ? -SAFE_HIGH_WORD : 0) &&
    (words === 2 || (values[at + 2] === high >> 31 && values[at + 3] === high >> 31));
  if (small) return high * WORD + (values[at] >>> 0);
  const top = values[at + words - 1];
  let value = BigInt(signed ? top : top >>> 0);
  for (let i = words - 2; i >= 0; i--) value = (value << 32n) | BigInt(values[at + i] >>> 0);
  return toWhole(value);
}

/** Writes an integer as `words` 32-bit words at `row`. The caller has checked its range. */
export function writeWhole(values: Int32Array, row: number, words: number, value: Whole): void {
  const at = row * words;
  if (typeof value === "number") {
    values[at] = value;
    values[at + 1] = Math.floor(value / WORD);
    if (words === 4) values[at + 2] = values[at + 3] = value < 0 ? -1 : 0;
  } else {
    for (let i = 0; i < words; i++) {
      values[at + i] = Number(BigInt.asIntN(32, value >> BigInt(32 * i)));
    }
  }
}

/** The least and greatest stored value of a type that is stored as an integer. */
export function wholeRange(type: Type): [Whole, Whole] {
  const storage = storageOf(type);
  if (storage.kind === "decimal128") {
    const most = 10n ** BigInt(storage.precision) - 1n;
    return [toWhole(-most), toWhole(most)];
  }
  const { bits, signed } = INTEGERS[isInteger(type) ? type.kind : storage.kind as IntegerKind];
  const count = 2n ** BigInt(bits - +signed);
  return [signed ? toWhole(-count) : 0, toWhole(count - 1n)];
}

export function addWholes(a: Whole, b: Whole): Whole {
  if (typeof a === "number" && typeof b === "number" && Number.isSafeInteger(a + b)) return a + b;
  return toWhole(BigInt(a) + BigInt(b));
}

export function multiplyWholes(a: Whole, b: Whole): Whole {
  // Adding zero turns -0 into 0.
  if (typeof a === "number" && typeof b === "number" && Number.isSafeInteger(a * b)) {
    return a * b + 0;
  }
  return toWhole(BigInt(a) * BigInt(b));
}

/** The quotient, rounded down. `b` is not zero. */
export function floorDivideWholes(a: Whole, b: Whole): Whole {
  // The quotient of two safe integers never rounds across a whole number.
  if (typeof a === "number" && typeof b === "number") return Math.floor(a / b) + 0;
  const [x, y] = [BigInt(a), BigInt(b)];
  return toWhole(x / y - (x % y !== 0n && x < 0n !== y < 0n ? 1n : 0n));
}

export function powerOfTen(exponent: number): Whole {
  return toWhole(10n ** BigInt(exponent));
}
