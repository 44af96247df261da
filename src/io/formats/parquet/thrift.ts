// Thrift's compact protocol, in which Parquet keeps its footer and its page headers.

import { endsEarly } from "./errors.ts";

export const WIRE = {
  bool: 1,
  byte: 3,
  i16: 4,
  i32: 5,
  i64: 6,
  double: 7,
  binary: 8,
  list: 9,
  set: 10,
  map: 11,
  struct: 12,
} as const;

export const WIRE_FALSE = 2;
const MAX_DEPTH = 32;
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

export type Value = boolean | number | Uint8Array | List | Struct | null;

export interface List {
  readonly itemType: number;
  /** Structs in a list below the top are left as their bytes, since most are never looked at. */
  readonly items: readonly Value[];
}

/** A struct's members by field id. A missing member is undefined; one of the wrong type throws. */
export class Struct {
  readonly values: (Value | undefined)[] = [];
  readonly types: number[] = [];

  set(id: number, type: number, value: Value | undefined): this {
    this.types[id] = type;
    this.values[id] = value;
    return this;
  }

  setList(id: number, itemType: number, items: readonly Value[]): this {
    return this.set(id, WIRE.list, { itemType, items });
  }

  #get<T>(id: number, least: number, most = least): T | undefined {
    const value = this.values[id];
    if (value === undefined || (this.types[id] >= least && this.types[id] <= most)) {
      return value as T | undefined;
    }
    throw new Error("its metadata holds a value of the wrong type");
  }

  flag(id: number): boolean | undefined {
    return this.#get(id, WIRE.bool);
  }

  int(id: number): number | undefined {
    return this.#get(id, WIRE.byte, WIRE.i64);
  }

  /** A member that must be there and cannot be negative. */
  count(id: number): number {
    const value = required(this.int(id));
    if (value < 0 || !Number.isSafeInteger(value)) {
      throw new Error("its metadata holds an impossible size");
    }
    return value;
  }

  bytes(id: number): Uint8Array | undefined {
    return this.#get(id, WIRE.binary);
  }

  text(id: number): string | undefined {
    const bytes = this.bytes(id);
    return bytes && decoder.decode(bytes);
  }

  struct(id: number): Struct | undefined {
    return this.#get(id, WIRE.struct);
  }

  structs(id: number): readonly Struct[] {
    return this.#structItems(id).map((item) =>
      item instanceof Struct ? item : readStruct(new Cursor(item))
    );
  }

  /** The bytes of each struct in a list of a struct that is itself inside another. */
  unreadStructs(id: number): readonly Uint8Array[] {
    return this.#structItems(id) as readonly Uint8Array[];
  }

  #structItems(id: number): readonly (Struct | Uint8Array)[] {
    const list = this.#get<List>(id, WIRE.list);
    if (!list?.items.length) return [];
    if (list.itemType !== WIRE.struct) throw new Error("its metadata holds a wrong list");
    return list.items as (Struct | Uint8Array)[];
  }

  /** The id of a union's one member. */
  get choice(): number {
    return this.values.length - 1;
  }
}

export function required<T>(value: T | undefined): T {
  if (value === undefined) throw new Error("its metadata lacks a required value");
  return value;
}

/** Reads bytes in order, and throws at their end. */
export class Cursor {
  constructor(readonly bytes: Uint8Array, public position = 0) {}

  byte(): number {
    if (this.position >= this.bytes.length) throw endsEarly();
    return this.bytes[this.position++];
  }

  skip(count: number): void {
    if (count < 0 || count > this.bytes.length - this.position) throw endsEarly();
    this.position += count;
  }

  take(count: number): Uint8Array {
    this.skip(count);
    return this.bytes.subarray(this.position - count, this.position);
  }

  /** Exact up to 2^53, which is enough for every size and position. */
  varint(): number {
    let byte = this.byte();
    let value = byte & 127;
    for (let scale = 128; byte > 127; scale *= 128) {
      if (scale > 2 ** 64) throw new Error("a number has too many bytes");
      byte = this.byte();
      value += (byte & 127) * scale;
    }
    return value;
  }

  zigzag(): number {
    const value = this.varint();
    return value % 2 === 0 ? value / 2 : -(value + 1) / 2;
  }
}

/** Reads a struct. Its binary members are views of the cursor's bytes. */
export function readStruct(cursor: Cursor, depth = 0): Struct {
  const struct = new Struct();
  for (let id = 0, header; (header = cursor.byte()) !== 0;) {
    id = header >> 4 ? id + (header >> 4) : cursor.zigzag();
    if (id < 0 || id > 0x7fff) throw new Error("its metadata holds an impossible field");
    const type = header & 15;
    if (type === WIRE.bool || type === WIRE_FALSE) struct.set(id, WIRE.bool, type === WIRE.bool);
    else struct.set(id, type, readValue(cursor, type, depth));
  }
  return struct;
}

function readValue(cursor: Cursor, type: number, depth: number): Value {
  if (depth > MAX_DEPTH) throw new Error("its metadata is nested too deeply");
  switch (type) {
    case WIRE.bool:
    case WIRE_FALSE:
      return cursor.byte() === WIRE.bool;
    case WIRE.byte:
      return cursor.byte() << 24 >> 24;
    case WIRE.i16:
    case WIRE.i32:
    case WIRE.i64:
      return cursor.zigzag();
    case WIRE.double:
      return cursor.take(8);
    case WIRE.binary:
      return cursor.take(cursor.varint());
    case WIRE.list:
    case WIRE.set: {
      const header = cursor.byte();
      const count = header >> 4 === 15 ? cursor.varint() : header >> 4;
      const items: Value[] = [];
      const staysUnread = depth > 0 && (header & 15) === WIRE.struct;
      while (items.length < count) {
        const start = cursor.position;
        if (staysUnread) skipValue(cursor, WIRE.struct, depth + 1);
        items.push(
          staysUnread
            ? cursor.bytes.subarray(start, cursor.position)
            : readValue(cursor, header & 15, depth + 1),
        );
      }
      return { itemType: header & 15, items };
    }
    case WIRE.map: {
      // Parquet defines no maps, so one can only be a later addition to pass over.
      const count = cursor.varint();
      const types = count > 0 ? cursor.byte() : 0;
      for (let i = 0; i < count * 2; i++) {
        readValue(cursor, i % 2 ? types & 15 : types >> 4, depth + 1);
      }
      return null;
    }
    case WIRE.struct:
      return readStruct(cursor, depth + 1);
    default:
      throw new Error("its metadata holds a value of no known type");
  }
}

/** Passes over a value, and for the common types makes no object. */
function skipValue(cursor: Cursor, type: number, depth: number): void {
  if (type >= WIRE.i16 && type <= WIRE.i64) { while (cursor.byte() > 127); }
  else if (type === WIRE.binary) cursor.skip(cursor.varint());
  else if (type === WIRE.struct && depth <= MAX_DEPTH) {
    for (let header; (header = cursor.byte()) !== 0;) {
      if (header < 16) cursor.varint();
      if ((header & 15) > WIRE_FALSE) skipValue(cursor, header & 15, depth + 1);
    }
  } else if (type === WIRE.list && depth <= MAX_DEPTH) {
    const header = cursor.byte();
    const count = header >> 4 === 15 ? cursor.varint() : header >> 4;
    for (let i = 0; i < count; i++) skipValue(cursor, header & 15, depth + 1);
  } else readValue(cursor, type, depth);
}
