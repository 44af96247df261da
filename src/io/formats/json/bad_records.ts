// Where reading goes on after a bad record.

import { afterLineBreak, CLOSE_BRACE, lineEnd, SPACE, TAB } from "../lines/ascii.ts";
import { type BadRecord, encodingFault, faultOf } from "../lines/bad_records.ts";
import type { Block } from "../lines/block.ts";
import { firstRecord, type Framing, nextRecord } from "./records.ts";
import { Scanner } from "./scanner.ts";

/**
 * The records of a block that are malformed, or that `check` throws a fault for. In an array nothing
 * shows where a malformed one ends, so that is a fault of the file.
 */
export function findBadRecords(
  block: Block,
  framing: Framing,
  check: (scanner: Scanner, start: number) => void,
): BadRecord[] {
  const bad: BadRecord[] = [];
  const scanner = new Scanner(block);
  for (let start = firstRecord(scanner, framing), end = start; start < block.end; start = end) {
    scanner.recordStart = start;
    const malformed = faultOf(() =>
      end = nextRecord(scanner, framing, scanner.skipValue(start, 0))
    );
    if (malformed && framing === "array") throw malformed;
    if (malformed) end = scanner.skipSpace(afterMalformed(block, start));
    const fault = malformed ?? encodingFault(block, start, end) ??
      faultOf(() => check(scanner, start));
    if (fault) bad.push({ start, end, fault });
  }
  return bad;
}

/** The next line, or in indented text the next that neither lies deeper nor closes a bracket. */
function afterMalformed({ bytes, end }: Block, start: number): number {
  const isIndent = (at: number): boolean => bytes[at] === SPACE || bytes[at] === TAB;
  let depth = 0;
  while (isIndent(start - depth - 1)) depth++;
  const after = (at: number): number =>
    Math.min(end, afterLineBreak(bytes, lineEnd(bytes, at, end)));
  let at = after(start);
  // A record that has a line to itself is not indented text, whatever follows it.
  if (at - start > "{\r\n".length) return at;
  for (; at < end; at = after(at)) {
    let first = at;
    while (isIndent(first)) first++;
    if (first - at <= depth && (bytes[first] | 32) !== CLOSE_BRACE) break;
  }
  return at;
}
