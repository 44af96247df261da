import {
  BINARY,
  BOOL,
  DATE,
  FLOAT64,
  INT32,
  INT64,
  type IntegerKind,
  MAX_DECIMAL_DIGITS,
  NULL,
  STRING,
  type TimeUnit,
  type Type,
} from "../../../types/mod.ts";
import { type Leaf, PHYSICAL } from "./nodes.ts";
import type { Struct } from "./thrift.ts";

// Field ids and codes of parquet.thrift.
export const ELEMENT = {
  physical: 1,
  widthBytes: 2,
  repetition: 3,
  name: 4,
  children: 5,
  converted: 6,
  scale: 7,
  precision: 8,
  fieldId: 9,
  logical: 10,
};
export const LOGICAL = {
  string: 1,
  map: 2,
  list: 3,
  enum: 4,
  decimal: 5,
  date: 6,
  time: 7,
  timestamp: 8,
  integer: 10,
  null: 11,
  json: 12,
  uuid: 14,
  float16: 15,
};
export const CONVERTED = {
  string: 0,
  map: 1,
  mapEntries: 2,
  list: 3,
  enum: 4,
  decimal: 5,
  date: 6,
  timeMs: 7,
  timeUs: 8,
  timestampMs: 9,
  timestampUs: 10,
  uint8: 11,
  int64: 18,
  json: 19,
  interval: 21,
};
export const REPETITION = { required: 0, optional: 1, repeated: 2 };
export const UNITS: (TimeUnit | undefined)[] = [undefined, "ms", "us", "ns"];
const WIDTHS = [1, 4, 8, 12, 4, 8, 0];

/** Thrown for a sound column of a type that Weft cannot hold. The message names the type. */
export class Unreadable extends Error {}

type Meaning = Pick<Leaf, "type" | "stored">;

/** What a leaf's schema element says of its values. `int96Unit` is for Impala's timestamps. */
export function describeLeaf(
  element: Struct,
  int96Unit: TimeUnit,
): Pick<Leaf, "type" | "stored" | "physical" | "widthBytes" | "bare"> {
  const physical = element.count(ELEMENT.physical);
  if (physical > PHYSICAL.fixed) throw new Error("a column has no known physical type");
  const widthBytes = WIDTHS[physical] ?? element.count(ELEMENT.widthBytes);
  const meaning = fromLogical(element.struct(ELEMENT.logical)) ?? fromConverted(element);
  // As in Arrow, an annotation that its physical type cannot carry counts for nothing.
  if (meaning && fits(meaning, physical, widthBytes)) {
    return { ...meaning, physical, widthBytes, bare: false };
  }
  const types: Type[] = [
    BOOL,
    INT32,
    INT64,
    { kind: "timestamp", unit: int96Unit, zone: null },
    { kind: "float32" },
    FLOAT64,
    BINARY,
    { kind: "fixedSizeBinary", size: widthBytes },
  ];
  return { type: types[physical], physical, widthBytes, bare: true };
}

function fromLogical(logical: Struct | undefined): Meaning | null {
  const details = logical && logical.choice >= 0 ? logical.struct(logical.choice) : undefined;
  if (!logical || !details) return null;
  switch (logical.choice) {
    case LOGICAL.string:
    case LOGICAL.enum:
    case LOGICAL.json:
      return { type: STRING };
    case LOGICAL.decimal:
      return decimal(details.count(2), details.int(1) ?? 0);
    case LOGICAL.date:
      return { type: DATE };
    case LOGICAL.time:
    case LOGICAL.timestamp: {
      const unit = UNITS[details.struct(2)?.choice ?? 0];
      if (!unit) return null;
      if (logical.choice === LOGICAL.time) return { type: { kind: "time", unit } };
      return { type: { kind: "timestamp", unit, zone: details.flag(1) ? "UTC" : null } };
    }
    case LOGICAL.integer:
      return integer(details.count(1), details.flag(2) ?? true);
    case LOGICAL.null:
      return { type: NULL };
    case LOGICAL.uuid:
      return { type: { kind: "uuid" } };
    case LOGICAL.float16:
      return { type: { kind: "float32" }, stored: "float16" };
    default:
      return null;
  }
}

function fromConverted(element: Struct): Meaning | null {
  const code = element.int(ELEMENT.converted) ?? -1;
  if (code >= CONVERTED.uint8 && code <= CONVERTED.int64) {
    return integer(8 << ((code - CONVERTED.uint8) % 4), code >= CONVERTED.uint8 + 4);
  }
  switch (code) {
    case CONVERTED.string:
    case CONVERTED.enum:
    case CONVERTED.json:
      return { type: STRING };
    case CONVERTED.decimal:
      return decimal(element.count(ELEMENT.precision), element.int(ELEMENT.scale) ?? 0);
    case CONVERTED.date:
      return { type: DATE };
    case CONVERTED.timeMs:
    case CONVERTED.timeUs:
      return { type: { kind: "time", unit: code === CONVERTED.timeMs ? "ms" : "us" } };
    case CONVERTED.timestampMs:
      return { type: { kind: "timestamp", unit: "ms", zone: "UTC" } };
    case CONVERTED.timestampUs:
      return { type: { kind: "timestamp", unit: "us", zone: "UTC" } };
    case CONVERTED.interval:
      return { type: { kind: "interval" }, stored: "interval" };
    default:
      return null;
  }
}

function integer(bits: number, signed: boolean): Meaning | null {
  if (![8, 16, 32, 64].includes(bits)) return null;
  return { type: { kind: `${signed ? "int" : "uint"}${bits}` as IntegerKind } };
}

function decimal(precision: number, scale: number): Meaning {
  if (precision > MAX_DECIMAL_DIGITS) throw new Unreadable(`decimals of ${precision} digits`);
  if (precision < 1 || scale < 0 || scale > precision) {
    throw new Unreadable(`decimals of precision ${precision} and scale ${scale}`);
  }
  return { type: { kind: "decimal128", precision, scale } };
}

function fits({ type, stored }: Meaning, physical: number, widthBytes: number): boolean {
  const isFixed = (size: number): boolean => physical === PHYSICAL.fixed && widthBytes === size;
  if (stored) return isFixed(stored === "float16" ? 2 : 12);
  switch (type.kind) {
    case "null":
      return true;
    case "string":
      return physical === PHYSICAL.bytes;
    case "uuid":
      return isFixed(16);
    case "decimal128":
      return physical === PHYSICAL.int32 || physical === PHYSICAL.int64 ||
        physical === PHYSICAL.bytes || (physical === PHYSICAL.fixed && widthBytes > 0);
    case "time":
      return physical === (type.unit === "ms" ? PHYSICAL.int32 : PHYSICAL.int64);
    case "timestamp":
    case "int64":
    case "uint64":
      return physical === PHYSICAL.int64;
    default:
      return physical === PHYSICAL.int32;
  }
}
