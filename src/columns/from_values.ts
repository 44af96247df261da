import { WeftError } from "../support/mod.ts";
import { type NumberStorageKind, sameType, storageOf, type Type } from "../types/mod.ts";
import { createBuilder, Misfit } from "./builders/mod.ts";
import { type Batch, type Column, makeColumn, NUMBER_LAYOUTS, viewAs } from "./column.ts";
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
  return buildRows(values, place, type, 0, values.length);
}

/** The same for a table, which is cut into batches if one would hold too much text. */
export function batchesFromValues(
  columns: readonly { values: ArrayLike<unknown>; place: string; type?: Type }[],
  length: number,
): Batch[] {
  const types = columns.map(({ values, place, type }) =>
    type ?? typedArrayType(values) ?? inferType(values, place)
  );
  const build = (start: number, end: number): Batch[] => {
    try {
      const built = columns.map(({ values, place }, i) =>
        end - start === length
          ? columnFromValues(values, place, types[i])
          : buildRows(values, place, types[i], start, end)
      );
      return [{ length: end - start, columns: built }];
    } catch (error) {
      if (!(error instanceof WeftError && error.code === "limit") || end - start === 1) throw error;
      const middle = Math.floor((start + end) / 2);
      return [...build(start, middle), ...build(middle, end)];
    }
  };
  return build(0, length);
}

function buildRows(
  values: ArrayLike<unknown>,
  place: string,
  type: Type,
  start: number,
  end: number,
): Column {
  const builder = createBuilder(type, end - start, HEAP);
  try {
    for (let row = start; row < end; row++) builder.append(values[row]);
  } catch (error) {
    if (!(error instanceof Misfit)) throw error;
    throw new WeftError(
      "type",
      `${place}, row ${
        start + builder.length
      }: ${error.message}. Change the value, or give a type that holds it.`,
    );
  }
  return builder.finish();
}
