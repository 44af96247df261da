// Types may merge where their values do not: nanoseconds end in the year 2262, and a decimal at 38
// digits. So a write that mixes such types with a folder's tries the casts that a reader will make.

import { Arena, type Batch, type Column, HEAP } from "../../columns/mod.ts";
import { castColumn, partsOf } from "../../functions/mod.ts";
import type { SinkRef } from "../../plan/sink.ts";
import { quote, WeftError } from "../../support/mod.ts";
import {
  asDecimal,
  childTypes,
  type Field,
  fieldIndex,
  sameType,
  type Type,
  typeName,
} from "../../types/mod.ts";
import type { FileFormat } from "../file_format.ts";
import { partitionsOf, partitionValue } from "../folders/hive.ts";
import type { ListedFile } from "../stores/store.ts";
import type { Dataset } from "./dataset.ts";

const BATCH_ROWS = 8192;

/** Whether its values often outgrow a merged type, which is worth a look at the folder first. */
export function canOverflow(type: Type): boolean {
  if (type.kind === "timestamp" || type.kind === "duration") return type.unit !== "ns";
  return type.kind === "date" || type.kind === "decimal128" || childTypes(type).some(canOverflow);
}

/** Whether a merged type may lack room for the values of one that went into it. */
export function mayLackRoom(own: Type, merged: Type): boolean {
  if (own.kind === "null" || sameType(own, merged)) return false;
  if (merged.kind === "timestamp" || merged.kind === "duration") {
    return !("unit" in own) || own.unit !== merged.unit;
  }
  if (merged.kind !== "decimal128") return partsOf(own, merged).some(([a, b]) => mayLackRoom(a, b));
  const { precision, scale } = asDecimal(own);
  return precision - scale > merged.precision - merged.scale;
}

/** Refuses new rows that the folder's types cannot hold. */
export function checkNewRows({ fields, readAs = [] }: SinkRef, { columns }: Batch): void {
  for (const field of readAs) {
    const column = columns[fieldIndex(fields, field.name)];
    refuseFailure(field, "the new rows", () => castColumn(column, field.type, HEAP));
  }
}

/** Refuses to give columns types that cannot hold the values of a file, or of its path. */
export async function checkOldRows(
  { store }: Dataset,
  format: FileFormat,
  file: ListedFile,
  changed: readonly Field[],
): Promise<void> {
  const partitions = partitionsOf(file.relative);
  for (const field of changed) {
    const text = partitions.get(field.name);
    if (text) refuseFailure(field, file.path, () => partitionValue(text, field.type));
  }
  const reader = store.open(file);
  try {
    const inspection = { options: {}, types: new Map(), fileCount: 1, warn: () => {} };
    const { fields: all, layout } = await format.inspect(reader, inspection);
    const fields = all.filter(({ name }) => changed.some((field) => field.name === name));
    if (fields.length === 0) return;
    const targets = fields.map(({ name }) => changed[fieldIndex(changed, name)]);
    const request = { fields, filters: [], limit: null };
    const { signal } = new AbortController();
    const context = { batchSize: BATCH_ROWS, memory: new Arena(), signal, warn: () => {} };
    for await (const piece of format.splits(reader, layout, request, context)) {
      for await (const { columns } of format.read(reader, layout, piece, request, context)) {
        targets.forEach((field, i) =>
          refuseFailure(field, file.path, () => castColumn(columns[i], field.type, HEAP))
        );
      }
    }
  } finally {
    reader.close();
  }
}

function refuseFailure({ name, type }: Field, place: string, cast: () => Column): void {
  try {
    cast();
  } catch (cause) {
    if (!(cause instanceof WeftError)) throw cause;
    throw new WeftError(
      "schema",
      `Cannot add to the folder: its column ${quote(name)} would be read as ${typeName(type)}, ` +
        `which cannot hold a value in ${place}. Convert it with cast(). ${cause.message}`,
      { cause },
    );
  }
}
