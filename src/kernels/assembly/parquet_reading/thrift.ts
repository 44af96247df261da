// Passes over Thrift values, of which a footer has many that a query never looks at. Each function
// gives the address after a value, or 0 if it is damaged or passes `end`.

import * as Wire from "../../constants/thrift.ts";
import { varintAt, varintEnd } from "./varints.ts";

// @kernel
export function skipThriftStruct(at: usize, end: usize, depth: i32): usize {
  while (at != 0 && at < end) {
    const header = <i32> load<u8>(at++), type = header & 15;
    if (header == 0) return at;
    if (header < 16 && (at = varintEnd(at, end)) == 0) break;
    if (type >= Wire.I16 && type <= Wire.I64) at = varintEnd(at, end);
    // A member's header holds a boolean's value too.
    else if (type != Wire.TRUE && type != Wire.FALSE) at = skipValue(at, end, type, depth + 1);
  }
  return 0;
}

function skipValue(at: usize, end: usize, type: i32, depth: i32): usize {
  if (at >= end || depth > Wire.MAX_DEPTH || type == 0 || type > Wire.STRUCT) return 0;
  if (type <= Wire.BYTE) return at + 1;
  if (type <= Wire.I64) return varintEnd(at, end);
  if (type == Wire.DOUBLE) return end - at < 8 ? 0 : at + 8;
  if (type == Wire.STRUCT) return skipThriftStruct(at, end, depth);
  const isList = type == Wire.LIST || type == Wire.SET;
  // The types of the items at even and at odd places, which differ only in a map.
  let types = isList ? (<i32> load<u8>(at) & 15) * 17 : 0;
  let count = isList ? <u64> (load<u8>(at++) >> 4) : 15;
  if (count == 15) {
    const next = varintEnd(at, end);
    count = varintAt(at, next);
    if (next == 0 || count > <u64> (end - next)) return 0;
    at = next;
  }
  if (type == Wire.BINARY) return at + <usize> count;
  if (type == Wire.MAP && count > 0) {
    types = load<u8>(at++);
    count *= 2;
  }
  for (; count > 0 && at != 0; count--) {
    at = skipValue(at, end, count & 1 ? types & 15 : types >> 4, depth + 1);
  }
  return at;
}
