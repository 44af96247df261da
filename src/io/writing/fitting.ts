// Whether a write can join the files that stay in its folder.

import { type SinkRef, storedFields } from "../../plan/sink.ts";
import { hasReason, quote, WeftError } from "../../support/mod.ts";
import { type Field, mergeTypes, type Type, typeName } from "../../types/mod.ts";
import { mapConcurrently } from "../concurrency.ts";
import type { FileFormat } from "../file_format.ts";
import { partitionsOf, partitionTypes } from "../folders/hive.ts";
import { hasNoEnding, isDocument, writeIdOf } from "../folders/names.ts";
import { type FormatName, loadWriter } from "../registry.ts";
import { type ListedFile, NeedsDownload } from "../stores/store.ts";
import { dataFiles, type Dataset } from "./dataset.ts";
import { checkOldRows, mayLackRoom } from "./ranges.ts";

/** A job that appends in a loop would otherwise read every earlier footer each time. */
const MAX_KNOWN_SCHEMAS = 20_000;
const knownSchemas = new Map<string, readonly Field[]>();

/** Files without an ending are read only while no file beside them has one. */
export function refuseHiding(dataset: Dataset, files: readonly ListedFile[]): void {
  if (dataFiles(dataset, files).length > 0) return;
  const bare = files.find(({ relative }) => hasNoEnding(relative) && !isDocument(relative));
  if (!bare) return;
  throw new WeftError(
    "io",
    `${dataset.folder} already holds data in ${bare.path}, which would no longer be read beside ` +
      `files that have an ending. Add ${dataset.extensions[0]} to its name, or use another folder.`,
  );
}

/** Rows of a partition may lie anywhere in a folder that is partitioned in another way. */
export function refuseOtherLayout({ partitionBy }: SinkRef, files: readonly ListedFile[]): void {
  const keys = JSON.stringify(partitionBy);
  const odd = files.find((file) =>
    JSON.stringify([...partitionsOf(file.relative).keys()]) !== keys
  );
  if (!odd) return;
  throw new WeftError(
    "schema",
    `Cannot overwrite partitions by ${partitionBy.map(quote).join(", ")}: ${odd.path} is not ` +
      'partitioned so. Use the folder\'s own partitionBy, or the mode "overwrite".',
  );
}

/** Refuses a column whose type does not merge with the one that it has in the folder. */
export async function refuseMisfits(
  dataset: Dataset,
  format: FileFormat,
  sink: SinkRef,
  files: readonly ListedFile[],
): Promise<void> {
  // Where types are guessed, text holds whatever does not merge.
  if (format.guessing) return;
  const fields = await writtenFields(sink);
  const wanted = new Map(fields.map(({ name, type }) => [name, type]));
  const refuse = (name: string, type: Type, place: string): never => {
    throw new WeftError(
      "schema",
      `Cannot add to ${dataset.folder}: column ${quote(name)} is ${typeName(wanted.get(name)!)}, ` +
        `but ${typeName(type)} in ${place}, and no type holds both. Convert it with cast().`,
    );
  };
  await mapConcurrently(samplesOf(files), async (file) => {
    for (const { name, type } of await schemaOf(dataset, format, file)) {
      const own = wanted.get(name);
      // The name of a folder can always be read as text.
      const isText = type.kind === "string" && sink.partitionBy.includes(name);
      if (own && !isText && !mergeTypes(type, own)) refuse(name, type, file.path);
    }
  });
  const inPaths = typesInPaths(files);
  for (const { name, type: own } of storedFields({ ...sink, fields })) {
    const type = inPaths.get(name);
    if (type && own.kind !== "string" && !mergeTypes(type, own)) {
      refuse(name, type, "its partitions");
    }
  }
  const merged = await mergedFields(dataset, format, fields, files);
  for (const { name, type, old } of merged) {
    // Integers are not tried, nor is anything if the folder got its type during the query.
    const wasTried = sink.readAs?.some((field) => field.name === name);
    if (!wasTried && mayLackRoom(wanted.get(name)!, type)) refuse(name, old, "the folder");
  }
  const changed = merged.filter(({ old, type }) => mayLackRoom(old, type));
  if (changed.length === 0) return;
  await mapConcurrently(files, async (file) => {
    await checkOldRows(dataset, format, file, changed).catch((error) => {
      if (error?.code === "schema" || !hasNoSay(error)) throw error;
    });
  });
}

/** The query's columns, with the types that the files and their paths give them. */
export async function writtenFields(sink: SinkRef): Promise<Field[]> {
  const writer = await loadWriter(sink.format as FormatName);
  const stored = writer.asStored?.(sink.fields, sink.settings) ?? sink.fields;
  return sink.fields.map((field, i) => sink.partitionBy.includes(field.name) ? field : stored[i]);
}

/** The columns that a folder has too, with its `old` type and the one that both will be read as. */
export async function mergedFields(
  dataset: Dataset,
  format: FileFormat,
  fields: readonly Field[],
  files: readonly ListedFile[],
): Promise<(Field & { readonly old: Type })[]> {
  const types = new Map(typesInPaths(files));
  const schemas = await mapConcurrently(
    samplesOf(files),
    (file) => schemaOf(dataset, format, file),
  );
  for (const { name, type } of schemas.flat()) {
    types.set(name, mergeTypes(types.get(name) ?? type, type) ?? type);
  }
  return fields.flatMap(({ name, type: own }) => {
    const old = types.get(name);
    const type = old && mergeTypes(old, own);
    return old && type ? [{ name, type, old }] : [];
  });
}

/** The files of one write have one schema. */
function samplesOf(files: readonly ListedFile[]): ListedFile[] {
  const byWrite = new Map(files.map((file) => [writeIdOf(file.relative) ?? file.relative, file]));
  return [...byWrite.values()];
}

function typesInPaths(files: readonly ListedFile[]): ReadonlyMap<string, Type> {
  return partitionTypes(
    files.map(({ relative }) => ({ path: relative, partitions: partitionsOf(relative) })),
  );
}

/** A file that is damaged, or gone by now, has no say. */
function hasNoSay(error: unknown): boolean {
  const isRefused = error instanceof WeftError && error.code !== "io";
  return isRefused || error instanceof NeedsDownload || hasReason(error, "changed");
}

async function schemaOf(
  { store }: Dataset,
  format: FileFormat,
  file: ListedFile,
): Promise<readonly Field[]> {
  const key = `${file.address} ${file.version}`;
  if (knownSchemas.has(key)) return knownSchemas.get(key)!;
  try {
    const reader = store.open(file);
    const request = { options: {}, types: new Map(), fileCount: 1, warn: () => {} };
    const { fields } = await format.inspect(reader, request).finally(() => reader.close());
    if (knownSchemas.size === MAX_KNOWN_SCHEMAS) knownSchemas.clear();
    if (file.version) knownSchemas.set(key, fields);
    return fields;
  } catch (error) {
    if (hasNoSay(error)) return [];
    throw error;
  }
}
