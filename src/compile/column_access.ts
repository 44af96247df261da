import {
  type Allocator,
  BytesBuilder,
  type Column,
  isValid,
  makeColumn,
  nullColumn,
  NUMBER_LAYOUTS,
  presentValueReader,
  readWhole,
  sliceColumn,
  wholeReader,
  writeWhole,
} from "../columns/mod.ts";
import { inlineForm, type InlineValue } from "../expr/mod.ts";
import { type NumberStorageKind, storageOf, type Type } from "../types/mod.ts";
import type { CodeWriter } from "./code_writer.ts";

/** A column that generated code can reach through `source`. */
export interface ColumnSlot {
  readonly source: string;
  readonly type: Type;
  readonly nullable: boolean;
}

/** What a loop writes one result column into. */
export interface OutputBuffers {
  readonly values: Column["values"] | BytesBuilder;
  readonly validity: Uint8Array | null;
}

/** A high word within this of zero makes a safe integer. */
const SAFE_HIGH_WORD = 2 ** 21 - 1;

/** Writes code that reads one row of a column. */
export function loadValue(
  code: CodeWriter,
  { source, type, nullable }: ColumnSlot,
  row: string,
): InlineValue {
  const bit = (bits: string): string => `(${bits}[${row} >> 3] & (1 << (${row} & 7))) !== 0`;
  const form = inlineForm(type);
  if (form === "null") return { type, value: "0", valid: "false" };
  const valid = nullable
    ? code.define("valid", bit(code.hoist("validity", `${source}.validity`)))
    : "true";
  if (form === null) return { type, value: "undefined", valid };
  const values = code.hoist("values", `${source}.values`);
  const storage = storageOf(type);
  if (form === "bool") return { type, valid, value: code.define("flag", bit(values)) };
  if (form === "wide") {
    return { type, valid, value: loadWhole(code, values, row, storage.kind as NumberStorageKind) };
  }
  if (form !== "bytes") return { type, valid, value: code.define("value", `${values}[${row}]`) };
  const position = (index: string): string =>
    storage.kind === "fixedSizeBinary"
      ? `(${index}) * ${storage.size}`
      : `${code.hoist("offsets", `${source}.offsets`)}[${index}]`;
  return {
    type,
    valid,
    value: values,
    start: code.define("start", position(row)),
    end: code.define("end", position(`${row} + 1`)),
  };
}

function loadWhole(
  code: CodeWriter,
  values: string,
  row: string,
  kind: NumberStorageKind,
): string {
  const count = NUMBER_LAYOUTS[kind].words;
  const signed = kind !== "uint64";
  const first = code.define("first", `${row} << ${Math.log2(count)}`);
  const words = Array.from(
    { length: count },
    (_, i) => code.define("word", `${values}[${first} | ${i}]`),
  );
  const [low, high, ...upper] = words;
  const isSafe = [
    `${high} <= ${SAFE_HIGH_WORD}`,
    `${high} >= ${signed ? -SAFE_HIGH_WORD : 0}`,
    ...upper.map((word) => `${word} === ${high} >> 31`),
  ].join(" && ");
  const exact = `${code.bind("readWhole", readWhole)}(${values}, ${row}, ${count}, ${signed})`;
  // Most values are their low word, and the JIT leaves out a branch that has never run.
  const sign = `${low} >> 31`;
  const excess = signed ? words.slice(1).map((word) => `(${word} ^ ${sign})`) : [high, `(${sign})`];
  const large = `${isSafe} ? ${high} * 4294967296 + (${low} >>> 0) : ${exact}`;
  return code.define("whole", `(${excess.join(" | ")}) === 0 ? ${low} : ${large}`);
}

/** Passes the one value of a column into the loop as an argument. */
export function loadConstant(code: CodeWriter, column: Column): InlineValue {
  const { type } = column;
  const form = inlineForm(type);
  const valid = String(isValid(column, 0));
  if (form === null || form === "null") return { type, valid, value: "0" };
  const stored = form === "narrow" || form === "wide"
    ? wholeReader(column)(0)
    : presentValueReader({ ...column, type: storageOf(type) })(0);
  const value = code.hoist("constant", code.bind("literal", stored));
  return form === "bytes"
    ? { type, valid, value, start: "0", end: code.hoist("end", `${value}.length`) }
    : { type, valid, value };
}

/** Writes code that stores a value at row `row` of the {@link OutputBuffers} named by `target`. */
export function storeValue(
  code: CodeWriter,
  target: string,
  { type, value, valid, start, end }: InlineValue,
  row: string,
): void {
  const form = inlineForm(type);
  if (form === "null") return;
  const values = code.hoist("output", `${target}.values`);
  const setBit = (bits: string): string => `${bits}[${row} >> 3] |= 1 << (${row} & 7);`;
  const storage = storageOf(type);
  if (storage.kind === "binary") {
    const append = `${values}.appendBytes(${value}, ${start}, ${end});`;
    return valid === "true"
      ? code.add(append)
      : code.add(`if (${valid}) ${append}`, `else ${values}.appendNull();`);
  }
  if (valid !== "true") {
    code.add(`if (${valid}) {`, setBit(code.hoist("outputValidity", `${target}.validity`)));
  }
  if (storage.kind === "fixedSizeBinary") {
    code.add(`${values}.set(${value}.subarray(${start}, ${end}), ${row} * ${storage.size});`);
  } else if (form === "bool") code.add(`if (${value}) ${setBit(values)}`);
  else if (form === "wide") {
    const { words } = NUMBER_LAYOUTS[storage.kind as NumberStorageKind];
    code.add(`${code.bind("writeWhole", writeWhole)}(${values}, ${row}, ${words}, ${value});`);
  } else code.add(`${values}[${row}] = ${value};`);
  if (valid !== "true") code.add("}");
}

/** Room for up to `capacity` rows from {@link storeValue}. */
export function allocateOutput(
  { type, valid }: InlineValue,
  capacity: number,
  memory: Allocator,
): OutputBuffers {
  const storage = storageOf(type);
  if (storage.kind === "binary") {
    return { values: new BytesBuilder(type, capacity, memory), validity: null };
  }
  const { values, validity } = nullColumn(type, capacity, memory);
  return { values, validity: valid === "true" ? null : validity };
}

/** The first `length` of `capacity` stored rows, as a column. */
export function finishOutput(
  type: Type,
  { values, validity }: OutputBuffers,
  capacity: number,
  length: number,
): Column {
  if (values instanceof BytesBuilder) return values.finish();
  return sliceColumn(makeColumn(type, capacity, { values, validity }), 0, length);
}
