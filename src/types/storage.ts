import {
  type FloatKind,
  type ImageMode,
  type NarrowIntegerKind,
  type Type,
  type TypeOfKind,
  UINT64,
} from "./type.ts";

export type NumberStorageKind = NarrowIntegerKind | FloatKind | "int64" | "uint64" | "decimal128";

/** The types that have an Arrow layout of their own. Every other type borrows one of theirs. */
export type Storage = TypeOfKind<
  | NumberStorageKind
  | "null"
  | "bool"
  | "binary"
  | "fixedSizeBinary"
  | "list"
  | "fixedSizeList"
  | "struct"
  | "object"
>;

/** The type whose layout holds values of `type`: Int32 for a date, a list of structs for a map. */
export function storageOf(type: Type): Storage {
  switch (type.kind) {
    case "string":
      return { kind: "binary" };
    case "date":
      return { kind: "int32" };
    case "time":
      return { kind: type.unit === "s" || type.unit === "ms" ? "int32" : "int64" };
    case "bigint":
    case "timestamp":
    case "duration":
      return { kind: "int64" };
    case "uuid":
    case "interval":
      return { kind: "fixedSizeBinary", size: 16 };
    case "embedding":
      return { kind: "fixedSizeList", item: type.item, size: type.size };
    case "map":
      return { kind: "list", item: struct({ key: type.key, value: type.value }) };
    case "tensor":
      return type.shape
        ? { kind: "fixedSizeList", item: type.item, size: type.shape.reduce((a, b) => a * b, 1) }
        : struct({
          data: { kind: "list", item: type.item },
          shape: { kind: "list", item: UINT64 },
        });
    case "image":
      return imageStorage(type);
    case "extension":
      return storageOf(type.storage);
    default:
      return type;
  }
}

/** The types of a column's children, in order. */
export function childTypes(type: Type): Type[] {
  const storage = storageOf(type);
  if (storage.kind === "struct") return storage.fields.map((field) => field.type);
  return storage.kind === "list" || storage.kind === "fixedSizeList" ? [storage.item] : [];
}

/** Whether a type holds JS references at any depth. Those cannot leave their thread. */
export function holdsObjects(type: Type): boolean {
  return storageOf(type).kind === "object" || childTypes(type).some(holdsObjects);
}

export function imageChannels(mode: ImageMode): number {
  return mode.replace(/\d+F?$/, "").length;
}

/** The type of one sample of an image. Images of mixed modes hold bytes. */
export function imageSampleType(mode: ImageMode | null): Type {
  return { kind: mode?.endsWith("32F") ? "float32" : mode?.endsWith("16") ? "uint16" : "uint8" };
}

function imageStorage({ mode, size }: TypeOfKind<"image">): Storage {
  const item = imageSampleType(mode);
  if (mode && size) {
    return { kind: "fixedSizeList", item, size: size.height * size.width * imageChannels(mode) };
  }
  return struct({
    data: { kind: "list", item },
    channel: { kind: "uint16" },
    height: { kind: "uint32" },
    width: { kind: "uint32" },
    mode: { kind: "uint8" },
  });
}

function struct(members: Record<string, Type>): TypeOfKind<"struct"> {
  return {
    kind: "struct",
    fields: Object.entries(members).map(([name, type]) => ({ name, type })),
  };
}
