// Thrift's compact protocol, in which Parquet keeps its footer and its page headers.

import * as Wire from "../../../kernels/constants/thrift.ts";
import { withScratch } from "../../../kernels/mod.ts";
import { endsEarly } from "./errors.ts";

const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

export type Value = boolean | number | Uint8Array | List | Struct | null;

export interface List {
  readonly itemType: number;
  /** `readOutline` leaves some structs as their bytes. */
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
    return this.set(id, Wire.LIST, { itemType, items });
  }

  #get<T>(id: number, least: number, most = least): T | undefined {
    const value = this.values[id];
    if (value === undefined || (this.types[id] >= least && this.types[id] <= most)) {
      return value as T | undefined;
    }
    throw new Error("its metadata holds a value of the wrong type");
  }

  flag(id: number): boolean | undefined {
    return this.#get(id, Wire.TRUE);
  }

  int(id: number): number | undefined {
    return this.#get(id, Wire.BYTE, Wire.I64);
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
    return this.#get(id, Wire.BINARY);
  }

  text(id: number): string | undefined {
    const bytes = this.bytes(id);
    return bytes && decoder.decode(bytes);
  }

  struct(id: number): Struct | undefined {
    return this.#get(id, Wire.STRUCT);
  }

  structs(id: number): readonly Struct[] {
    return this.#structItems(id).map((item) =>
      item instanceof Struct ? item : readStruct(new Cursor(item))
    );
  }

  /** The bytes of each struct in a list that {@link readOutline} has left unread. */
  unreadStructs(id: number): readonly Uint8Array[] {
    return this.#structItems(id) as readonly Uint8Array[];
  }

  #structItems(id: number): readonly (Struct | Uint8Array)[] {
    const list = this.#get<List>(id, Wire.LIST);
    if (!list?.items.length) return [];
    if (list.itemType !== Wire.STRUCT) throw new Error("its metadata holds a wrong list");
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
  /** Gives the size of the struct at a position, if structs may be left unread. */
  skipStruct: ((position: number) => number) | null = null;

  constructor(readonly bytes: Uint8Array, public position = 0) {}

  byte(): number {
    if (this.position >= this.bytes.length) throw endsEarly();
    return this.bytes[this.position++];
  }

  take(count: number): Uint8Array {
    if (count < 0 || count > this.bytes.length - this.position) throw endsEarly();
    return this.bytes.subarray(this.position, this.position += count);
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

/** Reads a struct, but not those in the lists of its inner structs, such as a row group's chunks. */
export function readOutline(bytes: Uint8Array): Struct {
  return withScratch((scratch) => {
    const [cursor, start] = [new Cursor(bytes), scratch.address(bytes)];
    cursor.skipStruct = (position) => {
      const end = scratch.kernels.skipThriftStruct(start + position, start + bytes.length, 0);
      if (end === 0) throw new Error("its metadata is wrong or ends too early");
      return end - start - position;
    };
    return readStruct(cursor);
  });
}

/** Reads a struct. Its binary members are views of the cursor's bytes. */
export function readStruct(cursor: Cursor, depth = 0): Struct {
  const struct = new Struct();
  for (let id = 0, header; (header = cursor.byte()) !== 0;) {
    id = header >> 4 ? id + (header >> 4) : cursor.zigzag();
    if (id < 0 || id > 0x7fff) throw new Error("its metadata holds an impossible field");
    const type = header & 15;
    if (type === Wire.TRUE || type === Wire.FALSE) struct.set(id, Wire.TRUE, type === Wire.TRUE);
    else struct.set(id, type, readValue(cursor, type, depth));
  }
  return struct;
}

function readValue(cursor: Cursor, type: number, depth: number): Value {
  if (depth > Wire.MAX_DEPTH) throw new Error("its metadata is nested too deeply");
  switch (type) {
    case Wire.TRUE:
    case Wire.FALSE:
      return cursor.byte() === Wire.TRUE;
    case Wire.BYTE:
      return cursor.byte() << 24 >> 24;
    case Wire.I16:
    case Wire.I32:
    case Wire.I64:
      return cursor.zigzag();
    case Wire.DOUBLE:
      return cursor.take(8);
    case Wire.BINARY:
      return cursor.take(cursor.varint());
    case Wire.LIST:
    case Wire.SET: {
      const header = cursor.byte();
      const count = header >> 4 === 15 ? cursor.varint() : header >> 4;
      const items: Value[] = [];
      const skipStruct = depth > 0 && (header & 15) === Wire.STRUCT ? cursor.skipStruct : null;
      while (items.length < count) {
        items.push(
          skipStruct
            ? cursor.take(skipStruct(cursor.position))
            : readValue(cursor, header & 15, depth + 1),
        );
      }
      return { itemType: header & 15, items };
    }
    case Wire.MAP: {
      // Parquet defines no maps, so one can only be a later addition to pass over.
      const count = cursor.varint();
      const types = count > 0 ? cursor.byte() : 0;
      for (let i = 0; i < count * 2; i++) {
        readValue(cursor, i % 2 ? types & 15 : types >> 4, depth + 1);
      }
      return null;
    }
    case Wire.STRUCT:
      return readStruct(cursor, depth + 1);
    default:
      throw new Error("its metadata holds a value of no known type");
  }
}
