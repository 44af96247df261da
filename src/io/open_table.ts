import { type Column, columnFromValues } from "../columns/mod.ts";
import { findCaster } from "../functions/cast/cast_column.ts";
import {
  checkFlag,
  checkOptionNames,
  messageOf,
  plural,
  preview,
  quote,
  suggest,
  WeftError,
} from "../support/mod.ts";
import {
  type Field,
  resolveSchemaOption,
  sameType,
  STRING,
  type Type,
  typeName,
} from "../types/mod.ts";
import { mapConcurrently } from "./concurrency.ts";
import type { FileTable, TableFile } from "./file_table.ts";
import { findSources } from "./find_sources.ts";
import { inferPartitionType, partitionsOf, partitionValue } from "./hive.ts";
import { mergeSchemas } from "./merge_schemas.ts";
import { type FormatName, loadFormat } from "./registry.ts";
import { withFile } from "./stores/mod.ts";
import type { IoOptions } from "./stores/options.ts";

const SHARED_OPTIONS = ["schema", "filePathColumn", "hivePartitioning", "io"];

export interface OpenRequest {
  /** The public function, for errors. */
  readonly caller: string;
  readonly format: FormatName;
  readonly source: unknown;
  readonly options: object;
  warn(message: string): void;
}

/** Finds a source's files and reads their schemas. */
export async function openTable(request: OpenRequest): Promise<FileTable> {
  const format = await loadFormat(request.format);
  checkOptionNames(request.caller, request.options, [...SHARED_OPTIONS, ...format.readOptions]);
  const { schema, filePathColumn, hivePartitioning, io: givenIo, ...options } = request
    .options as Record<string, unknown>;
  const types = resolveSchemaOption(schema);
  if (hivePartitioning !== undefined) checkFlag("hivePartitioning", hivePartitioning);
  if (filePathColumn !== undefined && typeof filePathColumn !== "string") {
    throw new WeftError("type", `filePathColumn is a column name, not ${preview(filePathColumn)}.`);
  }
  const { found, io } = await findSources(request.source, givenIo as IoOptions, format.extensions);
  const inspection = { options, types, fileCount: found.length, warn: request.warn };
  const share = schemaSharer();
  const inspected = await mapConcurrently(found, async (file) => {
    const { fields, ...details } = await withFile(file, io, (r) => format.inspect(r, inspection));
    const hivePath = hivePartitioning ? file.path : hivePartitioning === false ? "" : file.relative;
    const partitions = partitionsOf(hivePath);
    // A column that the file itself holds is read from there.
    if (partitions.size > 0) { for (const { name } of fields) partitions.delete(name); }
    return { file, path: file.path, fields: share(fields), ...details, partitions };
  }, found[0].store === "local" ? 1 : undefined);

  const fields = mergeSchemas(inspected, types, format);
  fields.push(...partitionFields(inspected.map((file) => file.partitions), fields, types));
  checkGivenTypes(types, fields, inspected);
  if (filePathColumn !== undefined) {
    if (fields.some(({ name }) => name === filePathColumn)) {
      const fault = `There is already a column ${quote(filePathColumn)}.`;
      throw new WeftError("schema", `${fault} Give filePathColumn another name.`);
    }
    fields.push({ name: filePathColumn, type: STRING });
  }
  const typeOf = new Map(fields.map(({ name, type }) => [name, type]));
  const files = inspected.map(({ file, fields, layout, partitions }): TableFile => {
    const constants = constantsOf(partitions, typeOf, file.path);
    if (filePathColumn !== undefined) {
      constants.set(filePathColumn, columnFromValues([file.path], "A path", STRING));
    }
    return { file, fields, layout, constants };
  });
  const others = found.length > 1 ? ` and ${plural(found.length - 1, "more file")}` : "";
  const estimatedRows = inspected.reduce((sum, file) => sum + file.estimatedRows, 0);
  return {
    format: request.format,
    label: found[0].path + others,
    fields,
    files,
    io,
    estimatedRows,
  };
}

/** Gives files that agree with the one before the same list, which keeps a plan small. */
function schemaSharer(): (fields: readonly Field[]) => readonly Field[] {
  let last: readonly Field[] = [];
  return (fields) => {
    const agrees = fields.length === last.length &&
      fields.every(({ name, type }, i) => name === last[i].name && sameType(type, last[i].type));
    return agrees ? last : last = fields;
  };
}

function partitionFields(
  partitions: readonly ReadonlyMap<string, string | null>[],
  existing: readonly Field[],
  types: ReadonlyMap<string, Type>,
): Field[] {
  const names = new Set(partitions.flatMap((values) => [...values.keys()]));
  for (const { name } of existing) names.delete(name);
  return [...names].map((name) => ({
    name,
    type: types.get(name) ?? inferPartitionType(partitions.map((p) => p.get(name) ?? null)),
  }));
}

function constantsOf(
  texts: ReadonlyMap<string, string | null>,
  typeOf: ReadonlyMap<string, Type>,
  path: string,
): Map<string, Column> {
  return new Map([...texts].map(([name, text]) => {
    try {
      return [name, partitionValue(text, typeOf.get(name)!)];
    } catch (cause) {
      const message = `The partition ${quote(name)} of ${path} does not fit: ${messageOf(cause)}`;
      throw new WeftError("cast", message, { cause });
    }
  }));
}

function checkGivenTypes(
  types: ReadonlyMap<string, Type>,
  fields: readonly Field[],
  files: readonly { path: string; fields: readonly Field[] }[],
): void {
  const names = fields.map((field) => field.name);
  for (const [name, type] of types) {
    if (!names.includes(name)) {
      const fault = `The schema option names ${quote(name)}, but there is no such column.`;
      throw new WeftError("schema", `${fault} ${suggest(name, names)}`);
    }
    for (const { path, fields } of files) {
      const own = fields.find((field) => field.name === name)?.type;
      if (!own || sameType(own, type) || findCaster(own, type)) continue;
      throw new WeftError(
        "type",
        `Column ${quote(name)} of ${path} is ${typeName(own)}, which cannot be cast to ` +
          `${typeName(type)}. Change the schema option.`,
      );
    }
  }
}
