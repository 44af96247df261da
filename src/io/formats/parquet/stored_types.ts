// What arrow-rs is given to write. The footer's Arrow schema brings the true types back.
import { withoutExtension } from "../../../columns/arrow/mod.ts";
import { type Column, HEAP } from "../../../columns/mod.ts";
import { castColumn } from "../../../functions/mod.ts";
import { quote, WeftError } from "../../../support/mod.ts";
import { childTypes, storageOf, type Type } from "../../../types/mod.ts";

/** The type that stands for `given` in the file. `name` is its column's, for errors. */
export function storedType(given: Type, name: string): Type {
  const type = withoutExtension(given);
  const storage = storageOf(type);
  const children = childTypes(type).map((child) => storedType(child, name));
  const isEmpty = storage.kind === "struct"
    ? children.length === 0
    : "size" in storage && !storage.size;
  if (isEmpty) {
    throw new WeftError(
      "type",
      `Column ${quote(name)} has a struct without members or a fixed size of zero, which Parquet ` +
        "cannot hold. Leave it out with exclude, or use writeIpc.",
    );
  }
  if (type.kind === "timestamp" || type.kind === "time") {
    return type.unit === "s" ? { ...type, unit: "ms" } : type;
  }
  if (type.kind === "string" || type.kind === "date") return type;
  if (type.kind === "map") {
    const [key, value] = childTypes(children[0]);
    return { kind: "map", key, value };
  }
  if (storage.kind === "struct") {
    return {
      ...storage,
      fields: storage.fields.map(({ name }, i) => ({ name, type: children[i] })),
    };
  }
  return "item" in storage ? { ...storage, item: children[0] } : storage;
}

/** A column as its {@link storedType}. Only seconds need new values. */
export function toStored(column: Column, stored: Type): Column {
  const type = withoutExtension(column.type);
  if ((type.kind === "timestamp" || type.kind === "time") && type.unit === "s") {
    return castColumn({ ...column, type }, stored, HEAP);
  }
  const children = childTypes(stored).map((child, i) => toStored(column.children[i], child));
  return { ...column, type: stored, children };
}

/** The types of a column's leaves, in the file's order. */
export function leafTypes(type: Type): Type[] {
  const children = childTypes(type);
  return children.length === 0 ? [withoutExtension(type)] : children.flatMap(leafTypes);
}
