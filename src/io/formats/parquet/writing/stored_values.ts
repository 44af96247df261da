import { withoutExtension } from "../../../../columns/arrow/mod.ts";
import {
  type Allocator,
  type Column,
  compareBytes,
  sliceColumn,
  viewAs,
} from "../../../../columns/mod.ts";
import { castColumn } from "../../../../functions/mod.ts";
import { storageOf } from "../../../../types/mod.ts";
import { PHYSICAL } from "../nodes.ts";
import { physicalOf } from "./elements.ts";

/** Longer values would swell the footer, so a chunk with such a bound gets none. */
const MAX_BOUND_BYTES = 256;

/** Parquet has no unit of seconds. */
export function inStoredUnit(column: Column, memory: Allocator): Column {
  const type = withoutExtension(column.type);
  const inSeconds = (type.kind === "timestamp" || type.kind === "time") && type.unit === "s";
  return inSeconds ? castColumn({ ...column, type }, { ...type, unit: "ms" }, memory) : column;
}

/** The values in their physical type, one after the other. Byte arrays come without lengths. */
export function storedBytes(column: Column, memory: Allocator): Uint8Array {
  const { values, offsets, length } = column;
  const storage = storageOf(column.type);
  const physical = physicalOf(storage);
  const bytes = viewAs(Uint8Array, values);
  if (storage.kind === "binary") return bytes.subarray(offsets[0], offsets[length]);
  if (storage.kind === "bool") return bytes.subarray(0, (length + 7) >> 3);
  if (storage.kind === "fixedSizeBinary") return bytes.subarray(0, length * storage.size);
  if (physical === PHYSICAL.fixed) {
    const reversed = memory.array(Uint8Array, length * 16);
    for (let i = 0; i < reversed.length; i++) reversed[i] = bytes[i ^ 15];
    return reversed;
  }
  const perValue = physical === PHYSICAL.int64 || physical === PHYSICAL.double ? 2 : 1;
  if (storage.kind !== "decimal128" && values.BYTES_PER_ELEMENT >= 4) {
    return bytes.subarray(0, 4 * perValue * length);
  }
  const words = memory.array(Int32Array, perValue * length);
  if (storage.kind !== "decimal128") words.set(values.subarray(0, length));
  else if (perValue === 1) { for (let i = 0; i < length; i++) words[i] = values[4 * i]; }
  else for (let i = 0; i < words.length; i++) words[i] = values[2 * i - (i & 1)];
  return viewAs(Uint8Array, words);
}

/** The least and the greatest value as statistics have them, or null if they would mislead. */
export function storedBounds(column: Column, memory: Allocator): number[][] | null {
  const rows = column.length > 0 ? extremeRows(column) : null;
  if (!rows) return null;
  const bounds = rows.map((row) => storedBytes(sliceColumn(column, row, row + 1), memory));
  if (bounds.some((bound) => bound.length > MAX_BOUND_BYTES)) return null;
  const [least, most] = bounds.map((bound) => [...bound]);
  // The format asks for -0 as the least of zeros and for 0 as the greatest.
  if (storageOf(column.type).kind.startsWith("float")) {
    if (column.values[rows[0]] === 0) least[least.length - 1] = 128;
    if (column.values[rows[1]] === 0) most[most.length - 1] = 0;
  }
  return [least, most];
}

function extremeRows({ type, values, offsets, length }: Column): [number, number] | null {
  switch (storageOf(type).kind) {
    case "bool":
    case "fixedSizeBinary":
      return null;
    case "binary":
      return extremeBytes(values as Uint8Array, offsets, length);
    case "int64":
      return extremeWords(values as Int32Array, 2, 0, length);
    case "uint64":
      return extremeWords(values as Int32Array, 2, 1 << 31, length);
    case "decimal128":
      return extremeWords(values as Int32Array, 4, 0, length);
    default:
      return extremeNumbers(values, length);
  }
}

function extremeNumbers(values: Column["values"], length: number): [number, number] | null {
  let [least, most] = [0, 0];
  let [leastValue, mostValue] = [values[0], values[0]];
  for (let row = 0; row < length; row++) {
    const value = values[row];
    if (value >= leastValue && value <= mostValue) continue;
    // Readers disagree about where NaN ranks.
    if (Number.isNaN(value)) return null;
    if (value < leastValue) [least, leastValue] = [row, value];
    else [most, mostValue] = [row, value];
  }
  return [least, most];
}

/** `flip` turns the highest word into one that compares with a sign. */
function extremeWords(
  words: Int32Array,
  perValue: number,
  flip: number,
  length: number,
): [number, number] {
  const isLess = (a: number, b: number): boolean => {
    let k = perValue - 1;
    while (k > 0 && words[a + k] === words[b + k]) k--;
    const sign = k === perValue - 1 ? flip : 1 << 31;
    return (words[a + k] ^ sign) < (words[b + k] ^ sign);
  };
  let [least, most] = [0, 0];
  for (let at = perValue; at < length * perValue; at += perValue) {
    if (isLess(at, least)) least = at;
    else if (isLess(most, at)) most = at;
  }
  return [least / perValue, most / perValue];
}

function extremeBytes(bytes: Uint8Array, offsets: Int32Array, length: number): [number, number] {
  const isLess = (a: number, b: number): boolean =>
    compareBytes(bytes, offsets[a], offsets[a + 1], bytes, offsets[b], offsets[b + 1]) < 0;
  let [least, most] = [0, 0];
  for (let row = 1; row < length; row++) {
    if (isLess(row, least)) least = row;
    else if (isLess(most, row)) most = row;
  }
  return [least, most];
}
