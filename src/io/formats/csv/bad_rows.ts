// Where reading goes on after a bad row. One whose quotes are wrong has no known end, so only its
// first line is given up.

import { afterLineBreak, lineEnd } from "../lines/ascii.ts";
import { type BadRecord, encodingFault, faultOf } from "../lines/bad_records.ts";
import { type Block, toBlock } from "../lines/block.ts";
import { MAX_RECORD_BYTES } from "../lines/limits.ts";
import { Cursor, type Dialect, OpenQuote } from "./cursor.ts";

/** The rows of a block that are malformed, or that `check` throws a fault for. */
export function findBadRows(
  block: Block,
  dialect: Dialect,
  check: (start: number) => void,
): BadRecord[] {
  const bad: BadRecord[] = [];
  const cursor = new Cursor(block, dialect);
  while (cursor.findRow(false)) {
    const start = cursor.at;
    const malformed = faultOf(() => passRow(cursor));
    if (malformed) cursor.at = nextLine(block, start);
    const end = Math.min(cursor.at, block.end);
    const fault = malformed ?? encodingFault(block, start, end) ?? faultOf(() => check(start));
    if (fault) bad.push({ start, end, fault });
  }
  return bad;
}

/** The position after the last row that is known to be complete, as {@link findBadRows} sees rows. */
export function lastRowEndSkipping(bytes: Uint8Array, dialect: Dialect): number {
  const block = toBlock(bytes);
  const cursor = new Cursor(block, dialect);
  let end = 0;
  while (cursor.findRow(false)) {
    const start = cursor.at;
    const fault = faultOf(() => passRow(cursor));
    // More text may yet close the quote, unless the row would be too long by then.
    if (fault instanceof OpenQuote && block.end - start < MAX_RECORD_BYTES) break;
    if (fault) cursor.at = nextLine(block, start);
    if (cursor.at >= block.end) break;
    end = cursor.at;
  }
  return end;
}

function passRow(cursor: Cursor): void {
  do cursor.readCell(); while (cursor.nextCell());
}

function nextLine({ bytes, end }: Block, at: number): number {
  return afterLineBreak(bytes, lineEnd(bytes, at, end));
}
