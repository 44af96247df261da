import {
  allocateBits,
  type Allocator,
  type Column,
  getBit,
  makeColumn,
  nullColumn,
  NUMBER_LAYOUTS,
  readWhole,
  type Values,
  viewAs,
  writeWhole,
} from "../../../columns/mod.ts";
import { fromArrowData, toArrowField } from "../../../columns/arrow/mod.ts";
import { isUtf8 } from "../../../host/utf8.ts";
import { WeftError } from "../../../support/mod.ts";
import { storageOf, TICKS_PER_SECOND, type TimeUnit } from "../../../types/mod.ts";
import { type Leaf, PHYSICAL } from "./nodes.ts";

const JULIAN_DAY_OF_1970 = 2440588n;

/** A leaf's values as the file has them, one for each row. */
export interface StoredValues {
  readonly bytes: Uint8Array;
  readonly offsets: Int32Array;
  /** They are decimals that already have Arrow's layout. */
  readonly areWidened?: boolean;
}

/** Makes a column of the leaf's type. Most types are stored as they are, so nothing is copied. */
export function toColumn(
  leaf: Leaf,
  stored: StoredValues,
  { length, validity }: { length: number; validity: Uint8Array | null },
  memory: Allocator,
): Column {
  const { type, physical, widthBytes } = leaf;
  const storage = storageOf(type);
  const done = (values: Values, offsets?: Int32Array): Column =>
    makeColumn(type, length, { validity, values, offsets });
  const { bytes, offsets } = stored;
  switch (storage.kind) {
    case "binary":
      if (type.kind === "string" && !isUtf8(bytes)) throw new InvalidText();
      return done(bytes, offsets);
    case "bool": {
      const bits = allocateBits(length, memory);
      for (let row = 0; row < length; row++) bits[row >> 3] |= bytes[row] << (row & 7);
      return done(bits);
    }
    case "fixedSizeBinary":
      return done(leaf.stored === "interval" ? toIntervals(bytes, length, memory) : bytes);
    case "decimal128":
      if (stored.areWidened) return done(viewAs(Int32Array, bytes));
      return done(toDecimals(leaf, stored, length, memory));
    case "null":
    case "list":
    case "fixedSizeList":
    case "struct":
    case "object":
      return nullColumn(type, length, memory);
  }
  const { Class, words } = NUMBER_LAYOUTS[storage.kind];
  if (physical === PHYSICAL.int96 && type.kind === "timestamp") {
    return done(fromInt96(viewAs(Int32Array, bytes), type.unit, validity, memory));
  }
  if (leaf.stored === "milliseconds") toSeconds(viewAs(Int32Array, bytes), words);
  if (Class.BYTES_PER_ELEMENT * words === widthBytes) return done(viewAs(Class, bytes));
  if (leaf.stored === "float16") return done(fromHalfFloats(bytes, memory));
  const narrowed = memory.array(Class, length);
  narrowed.set(viewAs(Int32Array, bytes));
  return done(narrowed);
}

function fromHalfFloats(bytes: Uint8Array, memory: Allocator): Values {
  const field = { ...toArrowField({ name: "", type: { kind: "float32" } }), format: "e" };
  const data = { length: bytes.length / 2, offset: 0, nullCount: 0, buffers: [null, bytes] };
  return fromArrowData(field, { ...data, children: [], dictionary: null }, memory).values;
}

/** Thrown when a text column holds bytes that are not UTF-8. */
export class InvalidText extends Error {}

function toDecimals(
  { physical, widthBytes }: Leaf,
  { bytes, offsets }: StoredValues,
  length: number,
  memory: Allocator,
): Int32Array {
  const words = memory.array(Int32Array, length * 4);
  if (physical < PHYSICAL.bytes) {
    const source = viewAs(Int32Array, bytes);
    const perValue = widthBytes / 4;
    for (let from = 0, to = 0; to < words.length; from += perValue, to += 4) {
      const sign = source[from + perValue - 1] >> 31;
      words[to] = source[from];
      words[to + 1] = perValue === 2 ? source[from + 1] : sign;
      words[to + 2] = words[to + 3] = sign;
    }
    return words;
  }
  // Byte arrays hold the highest byte first.
  const target = viewAs(Uint8Array, words);
  for (let row = 0, to = 0; row < length; row++) {
    const start = widthBytes ? row * widthBytes : offsets[row];
    const end = widthBytes ? start + widthBytes : offsets[row + 1];
    const sign = end > start && bytes[start] > 127 ? 255 : 0;
    for (let k = 1; k <= 16; k++) target[to++] = end - k >= start ? bytes[end - k] : sign;
  }
  return words;
}

/** Parquet's months, days and milliseconds as months, days and nanoseconds. */
function toIntervals(bytes: Uint8Array, length: number, memory: Allocator): Uint8Array {
  const source = viewAs(Int32Array, bytes);
  const words = memory.array(Int32Array, length * 4);
  for (let row = 0; row < length; row++) {
    words[row * 4] = source[row * 3];
    words[row * 4 + 1] = source[row * 3 + 1];
    writeWhole(words, row * 2 + 1, 2, (source[row * 3 + 2] >>> 0) * 1e6);
  }
  return viewAs(Uint8Array, words);
}

/** Parquet has no unit of seconds, so writers store milliseconds. This undoes that in place. */
function toSeconds(values: Int32Array, words: number): void {
  for (let row = 0; row * words < values.length; row++) {
    const value = words === 1 ? values[row] : readWhole(values, row, 2, true);
    const exact = typeof value === "number" ? value % 1000 === 0 : value % 1000n === 0n;
    if (!exact) throw new Error("a value is finer than the seconds that its schema states");
    if (words === 1) values[row] /= 1000;
    else writeWhole(values, row, 2, typeof value === "number" ? value / 1000 : value / 1000n);
  }
}

/** Impala's timestamps: the nanoseconds of the day, then the Julian day. */
function fromInt96(
  source: Int32Array,
  unit: TimeUnit,
  validity: Uint8Array | null,
  memory: Allocator,
): Int32Array {
  const ticks = memory.array(BigInt64Array, source.length / 3);
  const perDay = BigInt(TICKS_PER_SECOND[unit] * 86400);
  const nanosecondsPerTick = BigInt(1e9 / TICKS_PER_SECOND[unit]);
  for (let row = 0; row < ticks.length; row++) {
    if (validity && !getBit(validity, row)) continue;
    const nanoseconds = BigInt(source[row * 3 + 1]) << 32n | BigInt(source[row * 3] >>> 0);
    const day = BigInt(source[row * 3 + 2]) - JULIAN_DAY_OF_1970;
    const value = day * perDay + nanoseconds / nanosecondsPerTick;
    // Spark's own sum wraps at the far end of its microseconds, and wrapping back restores it.
    ticks[row] = value;
    if (unit === "ns" && ticks[row] !== value) {
      throw new WeftError(
        "overflow",
        "a timestamp lies outside the years 1677 to 2262, which nanoseconds cannot hold. " +
          'Give the column the type DataType.timestamp("us") in the schema option.',
      );
    }
  }
  return viewAs(Int32Array, ticks);
}
