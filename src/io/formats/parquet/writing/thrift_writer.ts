import * as Wire from "../../../../kernels/constants/thrift.ts";
import { type List, Struct, type Value } from "../thrift.ts";

/** A struct of integers of one width, by field id. */
export function ints(members: Record<number, number | undefined>, type: number = Wire.I32): Struct {
  const struct = new Struct();
  for (const [id, value] of Object.entries(members)) struct.set(Number(id), type, value);
  return struct;
}

export function text(value: string): Uint8Array {
  return new TextEncoder().encode(value);
}

/** A struct in Thrift's compact protocol. */
export function writeStruct(struct: Struct): Uint8Array {
  const bytes: number[] = [];
  const varint = (value: number): void => {
    for (; value > 127; value = Math.floor(value / 128)) bytes.push(value % 128 + 128);
    bytes.push(value);
  };
  const zigzag = (value: number): void => varint(value < 0 ? -2 * value - 1 : 2 * value);
  const write = (type: number, value: Value): void => {
    if (type === Wire.STRUCT) writeMembers(value as Struct);
    else if (type === Wire.LIST || type === Wire.SET) {
      const { itemType, items } = value as List;
      bytes.push(Math.min(items.length, 15) << 4 | itemType);
      if (items.length >= 15) varint(items.length);
      for (const item of items) write(itemType, item);
    } else if (value instanceof Uint8Array) {
      if (type === Wire.BINARY) varint(value.length);
      for (const byte of value) bytes.push(byte);
    } else if (typeof value === "boolean") bytes.push(value ? Wire.TRUE : Wire.FALSE);
    else if (type === Wire.BYTE) bytes.push((value as number) & 255);
    else zigzag(value as number);
  };
  const writeMembers = ({ values, types }: Struct): void => {
    let previous = 0;
    values.forEach((value, id) => {
      if (value === undefined) return;
      const type = value === false ? Wire.FALSE : types[id];
      const isNear = id - previous <= 15;
      bytes.push(isNear ? (id - previous) << 4 | type : type);
      if (!isNear) zigzag(id);
      if (typeof value !== "boolean") write(type, value);
      previous = id;
    });
    bytes.push(0);
  };
  writeMembers(struct);
  return Uint8Array.from(bytes);
}
