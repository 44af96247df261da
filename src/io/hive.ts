// Hive's layout keeps a column in the names of folders: year=2024/month=1/part.parquet.
import { type Column, columnFromValues, HEAP } from "../columns/mod.ts";
import { castColumn } from "../functions/mod.ts";
import { BOOL, DATE, FLOAT64, INT64, STRING, type Type } from "../types/mod.ts";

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

export function inferPartitionType(texts: readonly (string | null)[]): Type {
  const present = [...new Set(texts)].filter((text) => text !== null);
  return (present.length > 0 && GUESSES.find(([, fits]) => present.every(fits))?.[0]) || STRING;
}

/** One row. */
export function partitionValue(text: string | null, type: Type): Column {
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
