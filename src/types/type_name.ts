import { quote, visibleText } from "../support/mod.ts";
import type { SimpleKind, Type } from "./type.ts";

const SIMPLE_NAMES: Record<SimpleKind, string> = {
  null: "Null",
  bool: "Boolean",
  int8: "Int8",
  int16: "Int16",
  int32: "Int32",
  int64: "Int64",
  bigint: "BigInt",
  uint8: "UInt8",
  uint16: "UInt16",
  uint32: "UInt32",
  uint64: "UInt64",
  float32: "Float32",
  float64: "Float64",
  string: "String",
  binary: "Binary",
  uuid: "UUID",
  date: "Date",
  interval: "Interval",
  object: "Object",
};

/** How a type is shown: `Int64`, `List[String]`. */
export function typeName(type: Type): string {
  return visibleText(spell(type, false));
}

/** Whether two types are the same. Field metadata does not count. */
export function sameType(a: Type, b: Type): boolean {
  return a === b || (a.kind === b.kind && spell(a, true) === spell(b, true));
}

/** A name as it stands in a type or a plan: bare when it is a plain word, else in quotes. */
export function displayName(name: string): string {
  return /^[\p{L}_][\p{L}\p{N}_]*$/u.test(name) ? name : quote(name);
}

function spell(type: Type, inFull: boolean): string {
  const inner = (child: Type): string => spell(child, inFull);
  switch (type.kind) {
    case "fixedSizeBinary":
      return `FixedSizeBinary[${type.size}]`;
    case "decimal128":
      return `Decimal[${type.precision}, ${type.scale}]`;
    case "timestamp":
      return `Timestamp[${type.unit}${type.zone === null ? "" : `, ${type.zone}`}]`;
    case "time":
      return `Time[${type.unit}]`;
    case "duration":
      return `Duration[${type.unit}]`;
    case "list":
      return `List[${inner(type.item)}]`;
    case "fixedSizeList":
      return `FixedSizeList[${inner(type.item)}; ${type.size}]`;
    case "embedding":
      return `Embedding[${inner(type.item)}; ${type.size}]`;
    case "struct":
      return `Struct[${
        type.fields.map((field) => `${displayName(field.name)}: ${inner(field.type)}`).join(", ")
      }]`;
    case "map":
      return `Map[${inner(type.key)}: ${inner(type.value)}]`;
    case "tensor":
      return `Tensor[${inner(type.item)}${type.shape ? `; ${type.shape.join(" x ")}` : ""}]`;
    case "image":
      if (type.mode === null) return "Image";
      return `Image[${type.mode}${type.size ? `; ${type.size.height} x ${type.size.width}` : ""}]`;
    case "extension":
      return `Extension[${type.name}; ${inner(type.storage)}${
        inFull ? `; ${quote(type.metadata ?? "")}` : ""
      }]`;
    default:
      return SIMPLE_NAMES[type.kind];
  }
}
