import { commonType, STRING, type Type } from "../../../types/mod.ts";

/** The type for values of two files: objects have the keys of both, and text holds anything. */
export function reconcile(a: Type, b: Type): Type {
  if (a.kind === "list" && b.kind === "list") {
    return { kind: "list", item: reconcile(a.item, b.item) };
  }
  if (a.kind !== "struct" || b.kind !== "struct") return commonType(a, b) ?? STRING;
  const types = new Map(a.fields.map(({ name, type }) => [name, type]));
  for (const { name, type } of b.fields) types.set(name, reconcile(types.get(name) ?? type, type));
  return { kind: "struct", fields: [...types].map(([name, type]) => ({ name, type })) };
}
