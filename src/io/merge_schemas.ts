import { quote, WeftError } from "../support/mod.ts";
import { type Field, mergeTypes, type Type, typeName } from "../types/mod.ts";

/** The columns of all files, matched by name and in order of first sight, with widened types. */
export function mergeSchemas(
  files: readonly { path: string; fields: readonly Field[] }[],
  given: ReadonlyMap<string, Type>,
): Field[] {
  const merged = new Map<string, { field: Field; path: string }>();
  const seen = new Set<readonly Field[]>();
  for (const { path, fields } of files) {
    if (seen.has(fields)) continue;
    seen.add(fields);
    for (const field of fields) {
      const { name } = field;
      const earlier = merged.get(name) ?? { field, path };
      const type = given.get(name) ?? mergeTypes(earlier.field.type, field.type);
      if (!type) {
        throw new WeftError(
          "schema",
          `Column ${quote(name)} is ${typeName(earlier.field.type)} in ${earlier.path} but ` +
            `${typeName(field.type)} in ${path}, and no type holds both. ` +
            "Give it one in the schema option, or read the files apart.",
        );
      }
      const decides = type === earlier.field.type ? earlier.path : path;
      merged.set(name, { field: { ...earlier.field, type }, path: decides });
    }
  }
  return [...merged.values()].map(({ field }) => field);
}
