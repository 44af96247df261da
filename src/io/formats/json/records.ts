import { CLOSE_BRACKET, COMMA } from "../lines/ascii.ts";
import { Fault } from "../lines/fault.ts";
import { isSpace, type Scanner } from "./scanner.ts";

/** Whether the records are the items of one array, or stand one after the other. */
export type Framing = "array" | "sequence";

/** Where a block's first record starts, or the block's end if it has none. */
export function firstRecord(scanner: Scanner, framing: Framing): number {
  const at = scanner.skipSpace(0);
  const isEmpty = framing === "array" && scanner.bytes[at] === CLOSE_BRACKET;
  return isEmpty ? afterArray(scanner, at) : at;
}

/** Where the record after the one that ends at `end` starts, or the block's end. */
export function nextRecord(scanner: Scanner, framing: Framing, end: number): number {
  const { bytes } = scanner;
  if (framing === "array") {
    const at = scanner.nextItem(end, CLOSE_BRACKET);
    return bytes[at] === CLOSE_BRACKET ? afterArray(scanner, at) : at;
  }
  const at = scanner.skipSpace(end);
  // Only brackets and quotes show where a value ends; `01` is not the records 0 and 1.
  const isClosed = isSpace(bytes[end]) || (bytes[end - 1] | 32) === 125 || bytes[end - 1] === 34;
  if (!isClosed || bytes[at] === COMMA) {
    throw scanner.unexpected(at, "a line break after the record");
  }
  return at;
}

function afterArray(scanner: Scanner, close: number): number {
  const at = scanner.skipSpace(close + 1);
  if (at < scanner.limit) throw textAfterArray(at);
  return at;
}

export function textAfterArray(at: number): Fault {
  return new Fault(
    at,
    "text follows the array that holds the records. A file has one array, or a record per line.",
  );
}

/** The fault of a record that is an object when the first is not, or the other way round. */
export function oddRecord(at: number): Fault {
  return new Fault(
    at,
    "some records are objects and others are not, so they make no table. " +
      "Read the lines with readText and parse them in a function.",
  );
}
