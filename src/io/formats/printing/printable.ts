import {
  buildColumn,
  type Column,
  formatDecimal,
  isArrayLike,
  isValid,
  itemStart,
  type Reader,
  valueReader,
  wholeReader,
} from "../../../columns/mod.ts";
import {
  INTEGERS as WIDTHS,
  isInteger,
  STRING,
  TICKS_PER_SECOND,
  type Type,
} from "../../../types/mod.ts";
import { viewOf } from "../lines/ascii.ts";
import { shortFloat32 } from "./numbers.ts";

// How a column's values are printed. Printers switch on these small integers.
export const INTEGERS = 0;
export const FLOATS = 1;
export const BOOLEANS = 2;
export const DATES = 3;
export const TIMESTAMPS = 4;
/** Kinds below this one have values of a bounded size. */
export const STRINGS = 5;
/** Text that is JSON already. */
export const LITERALS = 6;
export const LISTS = 7;
export const STRUCTS = 8;
export const MAPS = 9;

const NO_WORDS = new Int32Array(0);
const NO_FLOATS = new Float64Array(0);
const NO_BYTES = new Uint8Array(0);
const NO_VIEW = viewOf(NO_BYTES);
const encoder = new TextEncoder();

/** A column in one of a few forms that printers know. Rare types are turned into text first. */
export class Printable {
  readonly type: Type;
  readonly kind: number;
  readonly validity: Uint8Array | null;
  readonly signed: boolean;
  /** Integers and ticks as pairs of words, days, or offsets. */
  readonly words: Int32Array = NO_WORDS;
  readonly floats: Float64Array = NO_FLOATS;
  readonly bytes: Uint8Array = NO_BYTES;
  readonly view: DataView = NO_VIEW;
  readonly children: readonly Printable[] = [];
  /** What precedes each member of a struct: `{"a":`, then `,"b":`. */
  readonly prefixes: readonly Prefix[] = [];

  constructor(column: Column) {
    while (column.type.kind === "extension") column = { ...column, type: column.type.storage };
    const { type, values, length } = column;
    this.type = type;
    this.validity = column.validity;
    this.signed = type.kind !== "uint64";
    this.kind = kindOf(type);
    if (this.kind === INTEGERS) {
      this.words = isInteger(type) && WIDTHS[type.kind].bits < 64
        ? widen(values)
        : values as Int32Array;
    } else if (this.kind === FLOATS) {
      this.floats = values instanceof Float64Array
        ? values
        : Float64Array.from(values, shortFloat32);
    } else if (this.kind === BOOLEANS) this.bytes = values as Uint8Array;
    else if (this.kind === DATES || this.kind === TIMESTAMPS) this.words = values as Int32Array;
    else if (this.kind === STRINGS || this.kind === LITERALS) {
      const text = type.kind === "string" ? column : textColumn(column);
      this.words = text.offsets;
      this.bytes = text.values as Uint8Array;
      this.view = viewOf(this.bytes);
    } else if (type.kind === "struct") {
      this.children = column.children.map((child) => new Printable(child));
      this.prefixes = memberPrefixes(type.fields.map(({ name }) => name));
    } else {
      const start = itemStart(column);
      const parts = this.kind === MAPS ? column.children[0].children : column.children;
      this.words = Int32Array.from({ length: length + 1 }, (_, row) => start(row));
      this.children = parts.map((child) => new Printable(child));
    }
  }

  isNull(row: number): boolean {
    return this.validity !== null && (this.validity[row >> 3] & (1 << (row & 7))) === 0;
  }
}

/** A few bytes as whole words, which are quicker to copy. */
export interface Prefix {
  readonly words: Int32Array;
  readonly length: number;
}

function memberPrefixes(names: readonly string[]): Prefix[] {
  return names.map((name, index) => {
    const bytes = encoder.encode(`${index === 0 ? "{" : ","}${JSON.stringify(name)}:`);
    const words = new Int32Array((bytes.length + 3) >> 2);
    new Uint8Array(words.buffer).set(bytes);
    return { words, length: bytes.length };
  });
}

function kindOf(type: Type): number {
  switch (type.kind) {
    case "float32":
    case "float64":
      return FLOATS;
    case "bool":
      return BOOLEANS;
    case "date":
      return DATES;
    case "timestamp":
      return TIMESTAMPS;
    case "list":
    case "fixedSizeList":
    case "embedding":
      return LISTS;
    case "struct":
      return STRUCTS;
    case "map":
      return MAPS;
    case "decimal128":
    case "interval":
    case "tensor":
    case "image":
      return LITERALS;
    default:
      return isInteger(type) ? INTEGERS : STRINGS;
  }
}

function widen(values: ArrayLike<number>): Int32Array {
  const words = new Int32Array(values.length * 2);
  for (let row = 0; row < values.length; row++) {
    words[2 * row] = values[row];
    words[2 * row + 1] = values[row] < 0 ? -1 : 0;
  }
  return words;
}

function textColumn(column: Column): Column {
  const read = textOf(column);
  const texts = Array.from(
    { length: column.length },
    (_, row) => isValid(column, row) ? read(row) : null,
  );
  return buildColumn(STRING, texts);
}

function textOf(column: Column): Reader<string> {
  const { type } = column;
  if (type.kind === "duration") {
    const [read, places] = [wholeReader(column), String(TICKS_PER_SECOND[type.unit]).length - 1];
    return (row) =>
      formatDecimal(read(row), places).replace(/\.0+$|(\.\d*[1-9])0+$/, "$1")
        .replace(/^(-?)(.*)/, "$1PT$2S");
  }
  const read = valueReader(column);
  if (type.kind === "binary" || type.kind === "fixedSizeBinary") {
    return (row) => Array.from(read(row) as Uint8Array, escapeByte).join("");
  }
  const isRecord = type.kind === "interval" || type.kind === "tensor" || type.kind === "image";
  return (row) => isRecord ? recordJson(read(row)) : String(read(row));
}

function escapeByte(byte: number): string {
  const isPlain = byte > 32 && byte < 127 && byte !== 92;
  return isPlain
    ? String.fromCharCode(byte)
    : `\\x${byte.toString(16).toUpperCase().padStart(2, "0")}`;
}

/** `JSON.stringify` knows neither bigints nor typed arrays, and turns NaN into null. */
function recordJson(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "number" && !Number.isFinite(value)) return `"${value}"`;
  if (typeof value !== "object" || value === null) {
    return Object.is(value, -0) ? "-0.0" : String(value);
  }
  if (isArrayLike(value)) return `[${Array.from(value, recordJson).join(",")}]`;
  const members = Object.entries(value).map(([key, item]) => `"${key}":${recordJson(item)}`);
  return `{${members.join(",")}}`;
}
