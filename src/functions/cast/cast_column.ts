import {
  allocateBits,
  type Allocator,
  type Builder,
  type Column,
  createBuilder,
  intersectValidity,
  isValid,
  itemStart,
  makeColumn,
  Misfit,
  nullColumn,
  presentValueReader,
  type Reader,
  setBit,
  takeColumn,
  valueReader,
  wholeReader,
} from "../../columns/mod.ts";
import { inlineForm } from "../../expr/mod.ts";
import { preview, WeftError } from "../../support/mod.ts";
import {
  childTypes,
  sameType,
  storageOf,
  TICKS_PER_SECOND,
  type Type,
  typeName,
} from "../../types/mod.ts";
import { type Conversion, scalarConversion } from "./scalar_conversions.ts";

/** Hears of a value that has no form in the target type. If it returns, the value becomes null. */
export type OnMisfit = (value: unknown, target: Type) => void;

/** Casts a whole column. The result may share memory with the input. */
export type Caster = (column: Column, memory: Allocator, onMisfit: OnMisfit) => Column;

/** Casts a column, and raises on a value that does not fit. */
export function castColumn(column: Column, type: Type, memory: Allocator): Column {
  const caster = findCaster(column.type, type);
  if (!caster) {
    throw new WeftError(
      "type",
      `There is no cast from ${typeName(column.type)} to ${typeName(type)}.`,
    );
  }
  return caster(column, memory, (value, target) => {
    throw new WeftError(
      "cast",
      `Cannot cast ${preview(value)} to ${typeName(target)}. Use a type that holds it.`,
    );
  });
}

/** How to cast between two types, or null if there is no such cast. */
export function findCaster(from: Type, to: Type): Caster | null {
  if (sameType(from, to)) return (column) => column;
  if (from.kind === "null") return (column, memory) => nullColumn(to, column.length, memory);
  if (from.kind === "object" || to.kind === "object") return throughJsValues(to);
  if (from.kind === "extension" || to.kind === "extension") {
    const [source, target] = [from, to].map((type) =>
      type.kind === "extension" ? type.storage : type
    );
    const caster = findCaster(source, target);
    return caster &&
      ((column, ...rest) => ({ ...caster({ ...column, type: source }, ...rest), type: to }));
  }
  if (from.kind === "struct" && to.kind === "struct") return structCaster(from, to);
  if (isListLike(from) && isListLike(to)) return listCaster(from, to);
  if (from.kind === to.kind && (to.kind === "tensor" || to.kind === "image")) {
    return throughJsValues(to);
  }
  const conversion = scalarConversion(from, to);
  return conversion && scalarCaster(to, conversion);
}

function isListLike(type: Type): boolean {
  return ["list", "fixedSizeList"].includes(storageOf(type).kind);
}

function throughJsValues(to: Type): Caster {
  return (column, memory, onMisfit) => {
    const builder = createBuilder(to, column.length, memory);
    const read = presentValueReader(column);
    return convertRows(column, builder, read, (row) => onMisfit(read(row), to));
  };
}

function scalarCaster(to: Type, conversion: Conversion): Caster {
  const ticksPerDay = to.kind === "time" ? 86_400 * TICKS_PER_SECOND[to.unit] : null;
  return (column, memory, onMisfit) => {
    const read = storedReader(column);
    const convert = (row: number): unknown => {
      const value = conversion(read(row) as never);
      return ticksPerDay !== null && !(Number(value) >= 0 && Number(value) < ticksPerDay)
        ? null
        : value;
    };
    const builder = createBuilder(storedType(to), column.length, memory);
    return {
      ...convertRows(column, builder, convert, (row) => onMisfit(valueReader(column)(row), to)),
      type: to,
    };
  };
}

/** The type whose JS values are the stored values of `type`. */
function storedType(type: Type): Type {
  if (type.kind === "decimal128") return { ...type, scale: 0 };
  return type.kind === "string" ? type : storageOf(type);
}

function storedReader(column: Column): Reader {
  const form = inlineForm(column.type);
  if (form === "narrow" || form === "wide") return wholeReader(column);
  return presentValueReader({ ...column, type: storedType(column.type) });
}

function convertRows(
  column: Column,
  builder: Builder,
  convert: Reader,
  onMisfit: (row: number) => void,
): Column {
  for (let row = 0; row < column.length; row++) {
    if (isValid(column, row)) {
      if (tryAppend(builder, convert(row))) continue;
      onMisfit(row);
    }
    builder.appendNull();
  }
  return builder.finish();
}

function tryAppend(builder: Builder, value: unknown): boolean {
  if (value === null) return false;
  try {
    builder.append(value);
    return true;
  } catch (error) {
    if (error instanceof Misfit) return false;
    throw error;
  }
}

/** Members are matched by name. */
function structCaster(
  from: Type & { kind: "struct" },
  to: Type & { kind: "struct" },
): Caster | null {
  const sources = to.fields.map(({ name }) =>
    from.fields.findIndex((field) => field.name === name)
  );
  if (from.fields.length !== to.fields.length || sources.includes(-1)) return null;
  const casters = to.fields.map(({ type }, i) => findCaster(from.fields[sources[i]].type, type));
  if (casters.includes(null)) return null;
  return ({ length, validity, children }, memory, onMisfit) => {
    const members = sources.map((source, i) => {
      // What lies under a null struct is no value, and must not raise.
      const visible = intersectValidity(validity, children[source].validity, length, memory);
      return casters[i]!({ ...children[source], validity: visible }, memory, onMisfit);
    });
    return makeColumn(to, length, { validity, children: members });
  };
}

function listCaster(from: Type, to: Type): Caster | null {
  const castItems = findCaster(childTypes(from)[0], childTypes(to)[0]);
  const storage = storageOf(to);
  const size = storage.kind === "fixedSizeList" ? storage.size : null;
  const reshapes = from.kind === to.kind && "shape" in from && "shape" in to &&
    `${from.shape}` !== `${to.shape}`;
  if (!castItems || reshapes || (from.kind === "image" && to.kind === "image")) return null;
  return (column, memory, onMisfit) => {
    const { length } = column;
    const start = itemStart(column);
    const validity = allocateBits(length, memory);
    const offsets = memory.array(Int32Array, length + 1);
    const items = memory.array(
      Int32Array,
      size === null ? start(length) - start(0) : length * size,
    );
    let [at, hasNulls] = [0, false];
    for (let row = 0; row < length; row++) {
      const [first, end] = [start(row), start(row + 1)];
      if (isValid(column, row) && (size === null || end - first === size)) {
        setBit(validity, row);
        for (let item = first; item < end; item++) items[at++] = item;
      } else {
        if (isValid(column, row)) onMisfit(valueReader(column)(row), to);
        for (let i = 0; i < (size ?? 0); i++) items[at++] = -1;
        hasNulls = true;
      }
      offsets[row + 1] = at;
    }
    const taken = takeColumn(
      column.children[0],
      items.subarray(0, at),
      memory,
      hasNulls && size !== null,
    );
    return makeColumn(to, length, {
      validity: hasNulls ? validity : null,
      offsets: size === null ? offsets : undefined,
      children: [castItems(taken, memory, onMisfit)],
    });
  };
}
