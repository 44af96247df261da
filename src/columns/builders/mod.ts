import { childTypes, storageOf, type Type } from "../../types/mod.ts";
import type { Column } from "../column.ts";
import { type Allocator, HEAP } from "../memory.ts";
import { parseUuid } from "../text.ts";
import type { Whole } from "../whole_numbers.ts";
import type { Builder } from "./builder.ts";
import * as convert from "./conversions.ts";
import { FixedListBuilder, ListBuilder, StructBuilder, type ToStorage } from "./nested_builders.ts";
import {
  BoolBuilder,
  BytesBuilder,
  FixedBytesBuilder,
  FloatBuilder,
  NullBuilder,
  ObjectBuilder,
  WholeBuilder,
} from "./scalar_builders.ts";

export { Builder, Misfit } from "./builder.ts";
export { temporalKind } from "./conversions.ts";
export { isArrayLike, isRecord, memberOf } from "./nested_builders.ts";
export { BytesBuilder } from "./scalar_builders.ts";
export { ShortTextCodes } from "./short_text_codes.ts";

/** A builder with room for `capacity` rows. It grows when it gets more. */
export function createBuilder(type: Type, capacity: number, memory: Allocator): Builder {
  const whole = (from: (value: unknown) => Whole | null): Builder =>
    new WholeBuilder(type, capacity, memory, from);
  const fixedBytes = (from: (value: unknown) => Uint8Array | null): Builder =>
    new FixedBytesBuilder(type, capacity, memory, from);
  const nested = (toStorage: ToStorage): Builder => {
    const { kind } = storageOf(type);
    const Class = kind === "struct"
      ? StructBuilder
      : kind === "list"
      ? ListBuilder
      : FixedListBuilder;
    const children = childTypes(type).map((child) => createBuilder(child, capacity, memory));
    return new Class(type, capacity, memory, children, toStorage);
  };
  switch (type.kind) {
    case "null":
      return new NullBuilder(type, capacity, memory);
    case "object":
      return new ObjectBuilder(type, capacity, memory);
    case "bool":
      return new BoolBuilder(type, capacity, memory);
    case "float32":
    case "float64":
      return new FloatBuilder(type, capacity, memory);
    case "string":
    case "binary":
      return new BytesBuilder(type, capacity, memory);
    case "fixedSizeBinary":
      return fixedBytes((value) => value instanceof Uint8Array ? value : null);
    case "uuid":
      return fixedBytes((value) => typeof value === "string" ? parseUuid(value) : null);
    case "interval":
      return fixedBytes(convert.toIntervalBytes);
    case "decimal128":
      return whole((value) => convert.toDecimal(value, type.scale));
    case "date":
      return whole(convert.toDays);
    case "timestamp":
      return whole((value) => convert.toTimestamp(value, type));
    case "time":
      return whole((value) => convert.toTimeOfDay(value, type.unit));
    case "duration":
      return whole((value) => convert.toDuration(value, type.unit));
    case "list":
    case "fixedSizeList":
    case "embedding":
    case "struct":
      return nested((value) => value);
    case "map":
      return nested(convert.toMapEntries);
    case "tensor":
      return nested((value) => convert.toTensorStorage(value, type));
    case "image":
      return nested((value) => convert.toImageStorage(value, type));
    case "extension":
      return Object.assign(createBuilder(type.storage, capacity, memory), { type });
    default:
      return whole(convert.toInteger);
  }
}

/** A column of the given JS values. One that does not fit throws `Misfit`. */
export function buildColumn(
  type: Type,
  values: ArrayLike<unknown>,
  memory: Allocator = HEAP,
): Column {
  const builder = createBuilder(type, values.length, memory);
  for (let row = 0; row < values.length; row++) builder.append(values[row]);
  return builder.finish();
}
