// From text to the JS values that builders take, for the types that have no parser of their own.
// What cannot be converted is passed on as it is, so that the builder refuses it.

import { Misfit, parseDecimal } from "../../../columns/mod.ts";
import { temporal } from "../../../host/temporal.ts";
import { isPlainObject } from "../../../support/mod.ts";
import { isFloat, isInteger, type Type } from "../../../types/mod.ts";

/** A JSON number that still has all its digits. */
class Digits {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

const PLAIN_TYPES = [
  "null",
  "string",
  "decimal128",
  "date",
  "time",
  "timestamp",
  "duration",
  "uuid",
  "binary",
  "fixedSizeBinary",
];
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"?|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/g;
const encoder = new TextEncoder();

/** The value of a CSV cell. Nested values are JSON. */
export function valueOfText(text: string, type: Type): unknown {
  if (type.kind === "extension") return valueOfText(text, type.storage);
  return PLAIN_TYPES.includes(type.kind) ? convert(text, type) : valueOfJson(text, type);
}

/** Node 20 gives a reviver no source text, so each number is swapped for its place in a list. */
function parseKeepingDigits(json: string): unknown {
  const numbers: Digits[] = [];
  const numbered = json.replace(
    STRING_OR_NUMBER,
    (text) => text[0] === '"' ? text : ` ${numbers.push(new Digits(text)) - 1} `,
  );
  return JSON.parse(numbered, (_, value) => typeof value === "number" ? numbers[value] : value);
}

export function valueOfJson(json: string, type: Type): unknown {
  try {
    return type.kind === "object" ? JSON.parse(json) : convert(parseKeepingDigits(json), type);
  } catch (error) {
    if (error instanceof SyntaxError || error instanceof RangeError) throw new Misfit(json, type);
    throw error;
  }
}

function convert(value: unknown, type: Type): unknown {
  if (value === null) return null;
  const text = value instanceof Digits ? value.text : typeof value === "string" ? value : null;
  if (isInteger(type)) return text === null ? value : parseDecimal(text, 0, "exact") ?? text;
  if (isFloat(type)) {
    return value instanceof Digits || /^(NaN|-?Infinity)$/.test(text ?? "") ? Number(text) : value;
  }
  switch (type.kind) {
    case "decimal128":
      return text ?? value;
    case "duration":
      if (text === null) return value;
      return /^-?P/.test(text)
        ? temporal("Reading an ISO duration").Duration.from(text)
        : Number(text);
    case "binary":
    case "fixedSizeBinary":
      return typeof value === "string" ? unescapeBytes(value) : value;
    case "list":
    case "fixedSizeList":
    case "embedding":
      return Array.isArray(value) ? value.map((item) => convert(item, type.item)) : value;
    case "struct":
      return convertMembers(value, (key) => type.fields.find(({ name }) => name === key)?.type);
    case "map":
      if (!isPlainObject(value)) return value;
      return new Map(
        Object.entries(value).map((
          [key, item],
        ) => [valueOfText(key, type.key), convert(item, type.value)]),
      );
    case "interval":
      return convertMembers(value, () => ({ kind: "int64" }));
    case "tensor":
    case "image":
      return convertMembers(value, (key) => {
        const item: Type = key === "data" && type.kind === "tensor"
          ? type.item
          : { kind: "float64" };
        return key === "data" || key === "shape" ? { kind: "list", item } : item;
      });
    case "extension":
      return convert(value, type.storage);
    default:
      return value;
  }
}

function convertMembers(value: unknown, typeOf: (key: string) => Type | undefined): unknown {
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => {
      const type = typeOf(key);
      return [key, type ? convert(item, type) : item];
    }),
  );
}

/** Binary data is written as text with `\xHH` for each byte that is not printable ASCII. */
function unescapeBytes(text: string): Uint8Array {
  return Uint8Array.from(
    text.split(/\\x([0-9a-f]{2})/i).flatMap((part, index) =>
      index % 2 === 1 ? [parseInt(part, 16)] : [...encoder.encode(part)]
    ),
  );
}
