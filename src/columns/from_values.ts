import { WeftError } from "../support/mod.ts";
import { type NumberStorageKind, sameType, storageOf, type Type } from "../types/mod.ts";
import { createBuilder, Misfit } from "./builders/mod.ts";
import { type Column, makeColumn, NUMBER_LAYOUTS, viewAs } from "./column.ts";
import { inferType, typedArrayType } from "./inference.ts";
import { HEAP } from "./memory.ts";

/**
 * A column of a user's values, of the given type or else the inferred one. `place` names the values
 * in errors. A typed array of the column's own type is viewed, not copied.
 */
export function columnFromValues(values: ArrayLike<unknown>, place: string, given?: Type): Column {
  const own = typedArrayType(values);
  const type = given ?? own ?? inferType(values, place);
  if (own && sameType(own, type)) {
    const { Class } = NUMBER_LAYOUTS[storageOf(type).kind as NumberStorageKind];
    return makeColumn(type, values.length, { values: viewAs(Class, values as Uint8Array) });
  }
  const builder = createBuilder(type, values.length, HEAP);
  try {
    for (let row = 0; row < values.length; row++) builder.append(values[row]);
  } catch (error) {
    if (!(error instanceof Misfit)) throw error;
    throw new WeftError(
      "type",
      `${place}, row ${builder.length}: ${error.message}. Change the value, or give a type that holds it.`,
    );
  }
  return builder.finish();
}
