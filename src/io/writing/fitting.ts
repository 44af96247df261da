// Whether a write can join the files that stay in its folder.

import { type SinkRef, storedFields } from "../../plan/sink.ts";
import { hasReason, quote, WeftError } from "../../support/mod.ts";
import { type Field, mergeTypes, type Type, typeName } from "../../types/mod.ts";
import { mapConcurrently } from "../concurrency.ts";
import type { FileFormat } from "../file_format.ts";
import { partitionsOf, partitionTypes } from "../folders/hive.ts";
import { hasNoEnding, isDocument, writeIdOf } from "../folders/names.ts";
import { type ListedFile, NeedsDownload } from "../stores/store.ts";
import { dataFiles, type Dataset } from "./dataset.ts";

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
  const wanted = new Map(sink.fields.map(({ name, type }) => [name, type]));
  const refuse = (name: string, type: Type, place: string): never => {
    throw new WeftError(
      "schema",
      `Cannot add to ${dataset.folder}: column ${quote(name)} is ${typeName(wanted.get(name)!)}, ` +
        `but ${typeName(type)} in ${place}, and no type holds both. Convert it with cast().`,
    );
  };
  // The files of one write have one schema.
  const samples = new Map(files.map((file) => [writeIdOf(file.relative) ?? file.relative, file]));
  await mapConcurrently([...samples.values()], async (file) => {
    for (const { name, type } of await schemaOf(dataset, format, file)) {
      const own = wanted.get(name);
      // The name of a folder can always be read as text.
      const isText = type.kind === "string" && sink.partitionBy.includes(name);
      if (own && !isText && !mergeTypes(type, own)) refuse(name, type, file.path);
    }
  });
  const inPaths = partitionTypes(
    files.map(({ relative }) => ({ path: relative, partitions: partitionsOf(relative) })),
  );
  for (const { name, type: own } of storedFields(sink)) {
    const type = inPaths.get(name);
    if (type && own.kind !== "string" && !mergeTypes(type, own)) {
      refuse(name, type, "its partitions");
    }
  }
}

/** A file that is damaged, or gone by now, has no say. */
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
    const isRefused = error instanceof WeftError && error.code !== "io";
    if (isRefused || error instanceof NeedsDownload || hasReason(error, "changed")) return [];
    throw error;
  }
}
