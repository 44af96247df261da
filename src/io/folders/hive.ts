// Hive's layout keeps a column in the names of folders: year=2024/month=1/part.parquet.
import { type Column, columnFromValues, HEAP, nullColumn, textReader } from "../../columns/mod.ts";
import { castColumn } from "../../functions/mod.ts";
import { WeftError } from "../../support/mod.ts";
import {
  BOOL,
  DATE,
  FLOAT64,
  INT64,
  isInteger,
  mergeTypes,
  sameType,
  STRING,
  type Type,
} from "../../types/mod.ts";
import { recordedTypes } from "./names.ts";

const NULL_NAME = "__HIVE_DEFAULT_PARTITION__";

/** A type is inferred only where each value would be written back just as it is. */
const GUESSES: [Type, (text: string) => boolean][] = [
  [
    INT64,
    (text) => /^(0|-?[1-9]\d*)$/.test(text) && BigInt.asIntN(64, BigInt(text)) === BigInt(text),
  ],
  [FLOAT64, (text) => /^-?\d/.test(text) && String(Number(text)) === text.replace(/\.0$/, "")],
  [BOOL, (text) => text === "true" || text === "false"],
  [DATE, (text) => /^\d{4}-\d\d-\d\d$/.test(text) && new Date(text).toJSON()?.startsWith(text)],
];

/** The values that the folders of a path give, as text. */
export function partitionsOf(path: string): Map<string, string | null> {
  const partitions = new Map<string, string | null>();
  for (const folder of path.split("/").slice(0, -1)) {
    const cut = folder.indexOf("=");
    if (cut < 1) continue;
    const value = folder.slice(cut + 1);
    partitions.set(unescape(folder.slice(0, cut)), value === NULL_NAME ? null : unescape(value));
  }
  return partitions;
}

/** A folder's name. Only letters, digits and a few marks stay, so no value can form a path. */
export function partitionFolder(name: string, value: string | null): string {
  // A leading dot or underscore would hide the folder from other readers, or spell null.
  const hideless = (text: string): string => escape(text).replace(/^[._]/, percent);
  if (value === null) return `${hideless(name)}=${NULL_NAME}`;
  // Windows drops a dot from the end of a name.
  const text = value === NULL_NAME ? hideless(value) : escape(value).replace(/\.$/, percent);
  return `${hideless(name)}=${text}`;
}

/** The types to record for a file in these folders, or null if their names say as much. */
export function typesToRecord(folders: string, types: readonly Type[]): readonly Type[] | null {
  const texts = [...partitionsOf(folders).values()];
  const isPlain = (text: string | null, i: number): boolean =>
    text !== null && sameType(inferPartitionType([text]), types[i]);
  return texts.every(isPlain) ? null : types;
}

/** The type of each partition of some files: as their names record it, or as its values suggest. */
export function partitionTypes(
  files: readonly { path: string; partitions: ReadonlyMap<string, string | null> }[],
): Map<string, Type> {
  const evidence = new Map<string, { recorded?: Type; texts: string[] }>();
  for (const { path, partitions } of files) {
    if (partitions.size === 0) continue;
    const recorded = recordedPartitions(path);
    for (const [name, text] of partitions) {
      const found = evidence.get(name) ?? { texts: [] };
      evidence.set(name, found);
      const type = recorded?.get(name);
      if (type) found.recorded = mergeTypes(found.recorded ?? type, type) ?? STRING;
      else if (text !== null) found.texts.push(text);
    }
  }
  return new Map([...evidence].map(([name, { recorded, texts }]) => {
    const inferred = inferPartitionType(texts);
    if (!recorded || texts.length === 0) return [name, recorded ?? inferred];
    return [name, mergePartitionTypes(recorded, inferred, texts) ?? STRING];
  }));
}

/** The type for a column that is of a `known` type in some files, and `inferred` from the paths of others. */
export function mergePartitionTypes(
  known: Type,
  inferred: Type,
  texts: readonly string[],
): Type | null {
  // As from a version that recorded no types.
  const fits = [...new Set(texts)].every((text) => respelt(text, known) === text);
  return fits ? known : mergeTypes(known, inferred);
}

/** The text as Weft would write its value, or as it is if it is no value of that type. */
export function canonicalText(text: string | null, type: Type): string | null {
  // A cast to a whole number or a day would round, and so take one partition for another.
  const isExact = text !== null && (type.kind === "date" ? /^[\d-]+$/ : /^[^.e]*$/i).test(text);
  const mayRound = type.kind === "date" || isInteger(type);
  return text === null || (mayRound && !isExact) ? text : respelt(text, type) ?? text;
}

function respelt(text: string, type: Type): string | undefined {
  try {
    return textReader(castColumn(partitionValue(text, type), STRING, HEAP))(0);
  } catch (error) {
    if (error instanceof WeftError) return undefined;
    throw error;
  }
}

function recordedPartitions(path: string): Map<string, Type> | null {
  const types = recordedTypes(path);
  if (!types) return null;
  const names = [...partitionsOf(path).keys()].slice(-types.length);
  return new Map(names.map((name, i) => [name, types.at(i - names.length)!]));
}

function inferPartitionType(texts: readonly (string | null)[]): Type {
  const present = [...new Set(texts)].filter((text) => text !== null);
  return (present.length > 0 && GUESSES.find(([, fits]) => present.every(fits))?.[0]) || STRING;
}

/** One row. */
export function partitionValue(text: string | null, type: Type): Column {
  if (text === null) return nullColumn(type, 1, HEAP);
  return castColumn(columnFromValues([text], "A partition", STRING), type, HEAP);
}

function percent(mark: string): string {
  return `%${mark.charCodeAt(0).toString(16).toUpperCase()}`;
}

function escape(text: string): string {
  return encodeURIComponent(text.toWellFormed()).replace(/[!'()*~]/g, percent);
}

function unescape(text: string): string {
  return text.replace(/(%[\da-f]{2})+/gi, (escapes) => {
    try {
      return decodeURIComponent(escapes);
    } catch {
      return escapes;
    }
  });
}
